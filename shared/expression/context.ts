/** What expressions know of the session: settings while they are bound, and state while they run. */
import type { DesKeys } from '../crypto/des.js';
import type { Cancellation } from '../runtime/cancellation.js';
import type { TypedValue, Value } from '../values/types.js';
import type { EvalContext } from './expr.js';

/** Settings that shape a bound expression. A cached plan is good only while they stay the same. */
export interface BindSettings {
  /** `collation_connection`: that of literals, and of numbers turned into text. */
  readonly collation: string;
  /** The flags of `sql_mode`, in upper case, with combinations such as TRADITIONAL spelt out. */
  readonly sqlMode: ReadonlySet<string>;
  readonly divPrecisionIncrement: number;
  /** `max_allowed_packet`. */
  readonly maxPacketBytes: number;
  /** `group_concat_max_len`. */
  readonly groupConcatMaxBytes: number;
  readonly defaultWeekFormat: number;
}

/** Undefined stands for a plain `@@name`: the session's value if there is one, else the global one. */
export type VariableScope = 'global' | 'session' | undefined;

/** One session's hold on the locks of GET_LOCK, which the whole cluster shares. */
export interface NamedLocks {
  /** False if the time ran out. */
  acquire(name: string, timeoutMs: number, cancellation: Cancellation): Promise<boolean>;
  /** False if this session does not hold it. */
  release(name: string): Promise<boolean>;
  /** Returns how many times the locks had been taken. */
  releaseAll(): Promise<number>;
  /** The id of the connection that holds it. */
  holder(name: string, cancellation: Cancellation): Promise<number | undefined>;
}

export interface Sequence {
  next(): Promise<bigint>;
  /** What `next` last gave this session. */
  last(): Promise<bigint | undefined>;
  /** Makes `value` the next one, or if it `isUsed` the latest. False if that would be a step back, which is not taken. */
  advanceTo(value: bigint, isUsed: boolean, round: bigint): Promise<boolean>;
}

/** The context of expressions that run on a coordinator. Each execution of a statement has an object of its own. */
export interface SessionContext extends EvalContext {
  readonly cancellation: Cancellation;
  /** When the statement began, as a TIMESTAMP value. */
  readonly startedAt: string;
  readonly timeZone: string;
  readonly database: string | undefined;
  /** `name@host` as the client logged in, and as the account that it matched. */
  readonly user: string;
  readonly currentUser: string;
  readonly currentRole: string | undefined;
  readonly connectionId: number;
  readonly namedLocks: NamedLocks;
  sequence(database: string, name: string): Sequence;
  readonly serverVersion: string;
  readonly desKeys: DesKeys;
  /** Anyone may encrypt with `desKeys`, but decrypting takes a privilege. */
  readonly mayDecryptWithKeyFile: boolean;
  /** Of the statement before this one. */
  readonly rowCount: number;
  readonly foundRows: number;
  readonly lastInsertId: number | bigint;
  /** `LAST_INSERT_ID(id)`, which also sets the id in this statement's OK packet. */
  setLastInsertId(id: number | bigint): void;
  /** Names of variables are in lower case. */
  userVariable(name: string): TypedValue | undefined;
  setUserVariable(name: string, value: TypedValue): void;
  /** A value of the type that the variable was bound with. */
  systemVariable(name: string, scope: VariableScope): Value;
}
