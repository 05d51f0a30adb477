/** Functions that tell of the session or of a value's type, and those that have effects. */
import { randomBytes, randomUUID } from 'node:crypto';
import { getCollation } from '../../collation/index.js';
import { MAX_TIMER_MS, systemRuntime } from '../../runtime/runtime.js';
import { type Integer, normalizeInteger } from '../../values/numbers.js';
import { BOOLEAN, INT_UNSIGNED, integerType, isString, UUID, varchar } from '../../values/type-facts.js';
import type { SqlType, Value } from '../../values/types.js';
import { COERCIBILITY, constant } from '../build.js';
import type { SessionContext } from '../context.js';
import { type Family, type FunctionDefinition, sessionOf, shorthand } from '../definition.js';
import { scalar } from '../scalar.js';
import { BINARY, type Derivation, derivationOf, SYSTEM_COLLATION } from '../typing/collation.js';
import { toDouble } from '../typing/conversion.js';
import { BITS, toBits, unsignedBits } from './bits.js';

const NAME = varchar(64, SYSTEM_COLLATION);
const ACCOUNT = varchar(384, SYSTEM_COLLATION);
const COUNTER = integerType(8, false, 21);

function ofSession(type: SqlType, read: (session: SessionContext) => Value, nullable = false): FunctionDefinition {
  return scalar({
    takes: [],
    returns: type,
    nullable,
    coercibility: COERCIBILITY.sysconst,
    trait: 'session',
    prepare: () => (context) => read(sessionOf(context)),
  });
}

function ofDerivation(type: SqlType, read: (derivation: Derivation) => Value): FunctionDefinition {
  return shorthand([1, 1], ({ args, binding: { settings } }) => {
    const operand = args[0]!;
    const derivation = derivationOf(operand, settings);
    const value = read(isString(operand.type) ? derivation : { ...derivation, collation: BINARY });
    return { ...constant(value, type), nullable: isString(type) };
  });
}

const database = ofSession(NAME, (session) => session.database ?? null, true);
const user = ofSession(ACCOUNT, (session) => session.user, true);

const lastInsertId: FunctionDefinition = {
  arity: [0, 1],
  bind: ({ args }) => ({ args: args.map(toBits), type: BITS, trait: args.length === 0 ? 'session' : 'volatile' }),
  compile(_call, [operand]) {
    if (!operand) return (_row, context) => sessionOf(context).lastInsertId;
    return (row, context) => {
      const value = operand(row, context) as Integer | null;
      const id = normalizeInteger(unsignedBits(value ?? 0));
      sessionOf(context).setLastInsertId(id);
      return value === null ? null : id;
    };
  },
};

const sleep: FunctionDefinition = {
  arity: [1, 1],
  bind: ({ args }) => ({ args: args.map(toDouble), type: BOOLEAN, trait: 'asynchronous' }),
  async wait([seconds], { cancellation }) {
    cancellation.throwIfCancelled();
    const ms = Math.min(Number(seconds) * 1000, MAX_TIMER_MS);
    if (ms <= 0) return 0;
    return new Promise((resolve, reject) => {
      const stopTimer = systemRuntime.after(ms, () => {
        stopListening();
        resolve(0);
      });
      const stopListening = cancellation.onCancel((reason) => {
        stopTimer();
        reject(reason);
      });
    });
  },
};

/** Makes stamps that rise even when the clock does not. Each counts `perMs` to the millisecond. */
function risingClock(perMs: bigint): () => bigint {
  let latest = 0n;
  return () => {
    const now = BigInt(systemRuntime.wallClock()) * perMs;
    latest = now > latest ? now : latest + 1n;
    return latest;
  };
}

function hexDigits(value: bigint, count: number): string {
  return value.toString(16).padStart(count, '0');
}

/** Version 1 counts 100 ns steps from 15 October 1582. */
const GREGORIAN_OFFSET = 0x01b21dd213814000n;
const nextVersion1Stamp = risingClock(10_000n);
const nextVersion7Stamp = risingClock(4096n);
/** The variant, a clock sequence and a node. The node is random, which its multicast bit says. */
const VERSION_1_TAIL = `${randomUUID().slice(19, 24)}03${randomBytes(5).toString('hex')}`;

function uuidVersion1(): string {
  const stamp = hexDigits(nextVersion1Stamp() + GREGORIAN_OFFSET, 15);
  return `${stamp.slice(7)}-${stamp.slice(3, 7)}-1${stamp.slice(0, 3)}-${VERSION_1_TAIL}`;
}

function uuidVersion7(): string {
  const stamp = hexDigits(nextVersion7Stamp(), 15);
  return `${stamp.slice(0, 8)}-${stamp.slice(8, 12)}-7${stamp.slice(12)}-${randomUUID().slice(19)}`;
}

/** Rises with the clock. Its low bits, drawn when the process starts, keep coordinators apart. */
const nextShortStamp = risingClock(64n);
const SHORT_TAIL = BigInt(randomBytes(2).readUInt16BE());

function identifier(returns: SqlType, make: () => Value): FunctionDefinition {
  return scalar({ takes: [], returns, nullable: isString(returns), trait: 'volatile', run: make });
}

export const informationFunctions: Family = {
  version: ofSession(NAME, (session) => session.serverVersion),
  database,
  schema: database,
  user,
  session_user: user,
  system_user: user,
  current_user: ofSession(ACCOUNT, (session) => session.currentUser, true),
  current_role: ofSession(ACCOUNT, (session) => session.currentRole ?? null, true),
  connection_id: ofSession(INT_UNSIGNED, (session) => session.connectionId),
  row_count: ofSession(COUNTER, (session) => session.rowCount),
  found_rows: ofSession(COUNTER, (session) => session.foundRows),
  last_insert_id: lastInsertId,
  charset: ofDerivation(NAME, ({ collation }) => getCollation(collation).charset.name),
  collation: ofDerivation(NAME, ({ collation }) => collation),
  coercibility: ofDerivation(integerType(4, false, 10), ({ coercibility }) => coercibility),
  sleep,
  uuid: identifier(UUID, uuidVersion1),
  uuid_v4: identifier(UUID, randomUUID),
  uuid_v7: identifier(UUID, uuidVersion7),
  uuid_short: identifier(BITS, () => (nextShortStamp() << 16n) | SHORT_TAIL),
  sys_guid: identifier(varchar(32, 'ascii_general_ci'), () => uuidVersion1().replaceAll('-', '')),
};
