/** Locks on names of the application's choosing. They belong to a session, whatever its transactions do. */
import { errors } from '../../errors/index.js';
import { limits } from '../../limits.js';
import { BOOLEAN, integerType, lobText } from '../../values/type-facts.js';
import type { SqlType, Value } from '../../values/types.js';
import type { SessionContext } from '../context.js';
import type { Family, FunctionDefinition } from '../definition.js';
import { convert, toDouble } from '../typing/conversion.js';

const NAME = lobText('long', 'utf8mb4_bin');
const COUNT = integerType(4, false, 10);

/** Gives NULL for a name that is NULL or empty. Any second argument is a number. */
function onName(
  arity: number,
  type: SqlType,
  operate: (name: string, context: SessionContext, seconds: Value) => Promise<Value>,
): FunctionDefinition {
  return {
    arity: [arity, arity],
    bind: ({ args: [name, ...rest] }) => ({
      args: [convert(name!, NAME), ...rest.map(toDouble)],
      type,
      nullable: true,
      trait: 'asynchronous',
    }),
    async wait([name, seconds = null], context) {
      if (typeof name !== 'string' || name === '') return null;
      if (Buffer.byteLength(name) > limits.lockNameBytes) throw errors.nameTooLong(name);
      return operate(name, context, seconds);
    },
  };
}

export const namedLocks: Family = {
  get_lock: onName(2, BOOLEAN, async (name, context, seconds) => {
    if (seconds === null || Number(seconds) < 0) {
      context.warn(errors.wrongValueForFunction('timeout', String(seconds ?? 'NULL'), 'get_lock'));
      return null;
    }
    return Number(await context.namedLocks.acquire(name, Number(seconds) * 1000, context.cancellation));
  }),
  release_lock: onName(1, BOOLEAN, async (name, { namedLocks: locks, cancellation }) => {
    if (await locks.release(name)) return 1;
    return (await locks.holder(name, cancellation)) === undefined ? null : 0;
  }),
  is_free_lock: onName(1, BOOLEAN, async (name, { namedLocks: locks, cancellation }) =>
    Number((await locks.holder(name, cancellation)) === undefined),
  ),
  is_used_lock: onName(
    1,
    COUNT,
    async (name, { namedLocks: locks, cancellation }) => (await locks.holder(name, cancellation)) ?? null,
  ),
  release_all_locks: {
    arity: [0, 0],
    bind: () => ({ args: [], type: COUNT, trait: 'asynchronous' }),
    wait: (_args, context) => context.namedLocks.releaseAll(),
  },
};
