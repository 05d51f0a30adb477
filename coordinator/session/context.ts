/** What a running statement may use of its session. */

import type { Diagnostics } from '../../shared/errors/index.js';
import type { BindSettings, SessionContext } from '../../shared/expression/index.js';
import type { Integer } from '../../shared/values/numbers.js';
import type { Row, TypedValue, Value } from '../../shared/values/types.js';
import type { Authority } from '../accounts/index.js';
import type { Catalog, VectorMetric } from '../catalog/index.js';
import type { Dialect } from '../parser/index.js';
import type { PlanContext } from '../planner/index.js';
import type { CallSite, Datum, Frame } from '../routines/index.js';
import type { CompiledTrigger, Firing } from '../routines/triggers.js';
import type { Cluster, Isolation, SessionTransactions, StatementOptions } from '../transaction/api.js';
import type { Login, ResultColumn } from './api.js';
import type { Condition } from './diagnostics.js';
import type { Processes } from './peers/processes.js';
import type { Traffic } from './peers/traffic.js';

/** The system variables that the layers act on, in their own terms. A new object after each change. */
export interface Settings extends BindSettings, Dialect {
  /** Equal for two sessions exactly when they parse and bind a statement alike. */
  readonly planKey: string;
  readonly strict: boolean;
  readonly noZeroDate: boolean;
  readonly noZeroInDate: boolean;
  readonly timeZone: string;
  readonly resultsCharset: string | undefined;
  readonly serverCollation: string;
  readonly quoteShowCreate: boolean;
  readonly explicitTimestampDefaults: boolean;

  readonly autocommit: boolean;
  readonly isolation: Isolation;
  readonly readOnly: boolean;
  readonly snapshotIsolation: boolean;
  readonly lockWaitMs: number;
  /** `lock_wait_timeout`. */
  readonly tableWaitMs: number;
  /** 0 for no limit. */
  readonly statementTimeMs: number;
  /** A statement that takes longer counts as slow. */
  readonly slowMs: number;
  readonly idleTimeoutMs: number;

  readonly autoIncrementIncrement: number;
  readonly autoIncrementOffset: number;
  readonly safeUpdates: boolean;
  readonly foreignKeyChecks: boolean;
  readonly checkConstraints: boolean;
  readonly selectLimit: number | undefined;
  readonly conditionsKept: number;
  readonly notes: boolean;

  readonly efSearch: number;
  readonly defaultM: number;
  readonly defaultDistance: VectorMetric;
}

export type NamedText = [name: string, text: string];

/** How far a long statement has come, for the process list. */
export interface Progress {
  /** From 1. */
  readonly stage: number;
  readonly maxStage: number;
  readonly state: string;
  /** Of this stage, from 0 to 1. */
  readonly fraction: number;
}

/** Where a statement's rows go. */
export interface RowOutput {
  begin(columns: readonly ResultColumn[]): void;
  /** Returns a promise when the client is behind; add no more until it settles. */
  add(rows: readonly Row[]): Promise<void> | undefined;
}

export interface StatementContext extends SessionContext {
  readonly cluster: Cluster;
  /** As it stands now. Inside a transaction's `run` it is up to date. */
  readonly catalog: Catalog;
  readonly transactions: SessionTransactions;
  readonly options: StatementOptions;
  readonly login: Login;
  readonly processes: Processes;
  readonly traffic: Traffic;
  /** As of `catalog`. */
  readonly authority: Authority;
  readonly settings: Settings;
  readonly output: RowOutput;
  /** What SHOW WARNINGS lists. */
  readonly conditions: readonly Condition[];
  /** How many this statement has raised. */
  readonly conditionCount: number;
  /** Where `warn` sends conditions. A write puts itself in between, to turn them into errors. */
  diagnostics: Diagnostics;
  /** `parameters` with their types. */
  readonly arguments: readonly TypedValue[];
  /** Of the program that the statement stands in. Its variables are the statement's `parameters`. */
  readonly frame: Frame | undefined;
  /** `insert_id`: the value that the next AUTO_INCREMENT row is to get, or 0. */
  readonly forcedInsertId: Integer;
  /** The value given to `LAST_INSERT_ID(id)` in this statement. */
  readonly announcedInsertId: Integer | undefined;

  /** Moves on to another row of a bulk execution's parameters. */
  useArguments(values: readonly TypedValue[]): void;
  /** Takes the first AUTO_INCREMENT value that the statement made, for LAST_INSERT_ID() afterwards. */
  noteGeneratedId(id: Integer): void;
  /** Forgets the conditions raised and the user variables set so far, for a statement that starts over. */
  restart(): void;
  /** Sets FOUND_ROWS(), where that is not the count of rows sent. */
  noteFoundRows(count: number): void;
  reportProgress(progress: Progress): void;
  /** An argument is undefined for an OUT parameter. Calls must not overlap. */
  callFunction(site: CallSite, args: readonly (Datum | undefined)[]): Promise<Value>;
  /** As `CompiledTrigger.fire`. */
  fireTrigger(trigger: CompiledTrigger, firing: Firing): Promise<readonly Condition[] | undefined>;
  /** For a plan that is used once. */
  planContext(): PlanContext;
  /** In order of name, as SHOW VARIABLES and SHOW STATUS print them. */
  variables(scope: 'session' | 'global'): NamedText[];
  status(scope: 'session' | 'global'): NamedText[];
  /** The current database has been dropped. */
  leaveDatabase(): void;
}
