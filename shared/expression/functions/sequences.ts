/** NEXTVAL, LASTVAL and SETVAL. The binder gives each the sequence's database and name as its first two arguments. */
import { type Integer, normalizeInteger } from '../../values/numbers.js';
import { BIGINT } from '../../values/type-facts.js';
import type { Sequence } from '../context.js';
import type { Family, FunctionDefinition } from '../definition.js';

function onSequence(
  mostNumbers: number,
  operate: (sequence: Sequence, numbers: readonly bigint[]) => Promise<bigint | undefined>,
): FunctionDefinition {
  return {
    arity: [2, 2 + mostNumbers],
    bind: ({ args }) => ({ args, type: BIGINT, nullable: true, trait: 'asynchronous' }),
    async wait([database, name, ...numbers], context) {
      const sequence = context.sequence(database as string, name as string);
      const result = await operate(sequence, (numbers as Integer[]).map(BigInt));
      return result === undefined ? null : normalizeInteger(result);
    },
  };
}

export const sequenceFunctions: Family = {
  nextval: onSequence(0, (sequence) => sequence.next()),
  lastval: onSequence(0, (sequence) => sequence.last()),
  setval: onSequence(3, async (sequence, [value, isUsed = 1n, round = 0n]) =>
    (await sequence.advanceTo(value!, isUsed !== 0n, round)) ? value : undefined,
  ),
};
