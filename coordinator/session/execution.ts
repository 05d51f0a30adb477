import type { DesKeys } from '../../shared/crypto/des.js';
import type { Diagnostics, Level, SqlError } from '../../shared/errors/index.js';
import type { NamedLocks, VariableScope } from '../../shared/expression/index.js';
import type { Cancellation } from '../../shared/runtime/cancellation.js';
import type { Integer } from '../../shared/values/numbers.js';
import { dateTimeFromEpoch, MICROS_PER_SECOND } from '../../shared/values/temporal.js';
import type { TypedValue, Value } from '../../shared/values/types.js';
import { type Authority, isRole, plainName } from '../accounts/index.js';
import type { Catalog } from '../catalog/index.js';
import { type CallSite, checkHosts, type Datum, type Frame, runFunction } from '../routines/index.js';
import type { CompiledTrigger, Firing } from '../routines/triggers.js';
import { SequenceUse } from '../sequences/index.js';
import type { Cluster, SessionTransactions, StatementOptions } from '../transaction/api.js';
import type { Login, ResultSink } from './api.js';
import type { NamedText, Progress, Settings, StatementContext } from './context.js';
import { type Condition, DiagnosticsArea } from './diagnostics.js';
import { Output } from './output.js';
import type { Processes } from './peers/processes.js';
import type { TableUse } from './peers/table-locks.js';
import type { Traffic } from './peers/traffic.js';
import { type Assumptions, Planning } from './planning.js';
import type { SessionState } from './state.js';
import type { StatementTemplate } from './template.js';
import { findVariable } from './variables/definitions.js';

/** One statement, as a client asked for it. */
export interface Request {
  /** Its text, for the process list. */
  readonly source: Buffer;
  readonly arguments: readonly TypedValue[];
  /** For a prepared statement, the database that was current when it was prepared. */
  readonly database: string | undefined;
  readonly template: StatementTemplate;
  readonly cancellation: Cancellation;
  readonly sink: ResultSink;
  /** For a statement of a stored program: its frame, and the values of its variables as the statement began. */
  readonly locals?: { readonly frame: Frame; readonly values: readonly Value[] } | undefined;
  /** For EXECUTE: gives the value of an OUT parameter to the variable that stood for a `?`. */
  readonly assignArgument?: ((index: number, value: TypedValue) => void) | undefined;
}

/**
 * One attempt at a statement. Its conditions, ids and rows are held here until the statement is over, and
 * the user variables that it sets can be put back, so an attempt that is given up leaves no trace.
 */
export class Execution implements StatementContext {
  readonly cancellation: Cancellation;
  readonly output: Output;
  arguments: readonly TypedValue[];
  parameters: readonly Value[];
  area: DiagnosticsArea;
  diagnostics: Diagnostics;
  announcedInsertId: Integer | undefined;
  generatedId: Integer | undefined;
  notedFoundRows: number | undefined;
  /** Set for a change to temporary tables. */
  recordNames: StatementOptions['recordNames'];
  /** A function has done something that running the statement again would not undo. */
  isIrrevocable = false;
  /** Set once a function has used DBMS_OUTPUT. */
  undoOutput: (() => void) | undefined;
  private admitted: Assumptions | undefined;
  private ownTransactions: SessionTransactions | undefined;
  private formerUserVariables: Map<string, TypedValue | undefined> | undefined;
  private readonly startedAtMs = Date.now();
  private progressSentAtMs = this.startedAtMs;
  private startedAtText: string | undefined;

  constructor(
    readonly state: SessionState,
    readonly request: Request,
  ) {
    this.cancellation = request.cancellation;
    this.output = new Output(request.sink);
    this.area = new DiagnosticsArea(state.settings);
    this.diagnostics = this.area;
    this.arguments = request.arguments;
    this.parameters = request.locals?.values ?? request.arguments.map(valueOfArgument);
  }

  get cluster(): Cluster {
    return this.state.server.cluster;
  }

  get catalog(): Catalog {
    return this.state.temporaryTables.catalogOver(this.cluster.catalog);
  }

  get transactions(): SessionTransactions {
    return this.ownTransactions ?? this.state.control.transactions;
  }

  /** From here on, the statement leaves the session's transaction as it is, and makes its own. */
  stepAside(): void {
    this.ownTransactions = this.cluster.openSession();
  }

  get frame(): Frame | undefined {
    return this.request.locals?.frame;
  }

  callFunction(site: CallSite, args: readonly (Datum | undefined)[]): Promise<Value> {
    return runFunction(site, args, this);
  }

  fireTrigger(trigger: CompiledTrigger, firing: Firing): Promise<readonly Condition[] | undefined> {
    return trigger.fire(firing, this);
  }

  get tablesInUse(): readonly TableUse[] {
    return this.admitted?.tablesNamed() ?? [];
  }

  /** Lets the statement use the tables of its plan. Returns a promise only inside a function, which waits in place. */
  admit(assumptions: Assumptions, isQuery = true): Promise<void> | undefined {
    const { tableUses } = assumptions;
    this.admitted = assumptions;
    const { control, tables, frame } = this.state;
    if (isQuery) control.admitUses(tableUses);
    if (!frame?.host) return void tables.admit(tableUses);
    checkHosts(
      frame.host,
      assumptions.tablesNamed().filter(({ writes }) => writes),
    );
    const uses = frame.host.isTrigger ? tableUses.map((use) => ({ ...use, isImplied: true })) : tableUses;
    return tables.use(uses, this.settings.tableWaitMs, this.cancellation);
  }

  get canRunAgain(): boolean {
    return !this.output.streaming && !this.isIrrevocable;
  }

  get processes(): Processes {
    return this.state.server.processes;
  }

  get traffic(): Traffic {
    return this.state.server.traffic;
  }

  get namedLocks(): NamedLocks {
    return this.state.namedLocks;
  }

  sequence(database: string, name: string): SequenceUse {
    return new SequenceUse({ database, name }, this);
  }

  noteFoundRows(count: number): void {
    this.notedFoundRows = count;
  }

  reportProgress(progress: Progress): void {
    this.state.process.progress = progress;
    const intervalMs = 1000 * Number(this.state.values.get('progress_report_time'));
    if (intervalMs === 0 || Date.now() - this.progressSentAtMs < intervalMs) return;
    this.progressSentAtMs = Date.now();
    this.request.sink.progress?.(progress);
  }

  get options(): StatementOptions {
    return this.optionsFor(() => this.canRunAgain, false);
  }

  optionsFor(canRetry: () => boolean, optimistic: boolean): StatementOptions {
    const { settings, cancellation, recordNames } = this;
    const { autocommit, snapshotIsolation, lockWaitMs } = settings;
    const { isolation } = this.state.control.current(settings);
    return { autocommit, isolation, snapshotIsolation, lockWaitMs, cancellation, canRetry, optimistic, recordNames };
  }

  get login(): Login {
    return this.state.login;
  }

  get settings(): Settings {
    return this.state.settings;
  }

  /** The clock stands still inside a function. */
  get startedAt(): string {
    this.startedAtText ??= this.frame?.host?.execution.startedAt;
    if (this.startedAtText === undefined) {
      const fixedSeconds = this.state.values.get('timestamp') as number;
      const micros = fixedSeconds ? Math.round(fixedSeconds * MICROS_PER_SECOND) : this.startedAtMs * 1000;
      this.startedAtText = dateTimeFromEpoch(Math.floor(micros / MICROS_PER_SECOND), micros % MICROS_PER_SECOND);
    }
    return this.startedAtText;
  }

  get timeZone(): string {
    return this.settings.timeZone;
  }

  get database(): string | undefined {
    return this.request.database;
  }

  get user(): string {
    return `${this.login.user}@${this.login.host}`;
  }

  get currentUser(): string {
    return plainName(this.state.identity.definer ?? this.login.account);
  }

  get currentRole(): string | undefined {
    const { account, role } = this.authority;
    return isRole(account) ? account.user : role;
  }

  get authority(): Authority {
    return this.state.identity.authority;
  }

  get connectionId(): number {
    return this.login.connectionId;
  }

  get serverVersion(): string {
    return this.state.server.version;
  }

  get desKeys(): DesKeys {
    return this.state.server.desKeys;
  }

  get mayDecryptWithKeyFile(): boolean {
    return this.authority.has('SUPER');
  }

  get rowCount(): number {
    return this.state.rowCount;
  }

  get foundRows(): number {
    return this.state.foundRows;
  }

  get lastInsertId(): Integer {
    return this.announcedInsertId ?? this.state.lastInsertId;
  }

  get forcedInsertId(): Integer {
    return this.state.values.get('insert_id') as Integer;
  }

  get conditions(): readonly Condition[] {
    return this.state.diagnostics.conditions;
  }

  get conditionCount(): number {
    return this.area.count;
  }

  warn(condition: SqlError, level: Level = 'Warning'): void {
    this.diagnostics.warn(condition, level);
  }

  setLastInsertId(id: Integer): void {
    this.announcedInsertId = id;
  }

  noteGeneratedId(id: Integer): void {
    this.generatedId = id;
  }

  useArguments(values: readonly TypedValue[]): void {
    if (values === this.arguments) return;
    this.arguments = values;
    this.parameters = values.map(valueOfArgument);
  }

  userVariable(name: string): TypedValue | undefined {
    return this.state.userVariables.get(name);
  }

  setUserVariable(name: string, value: TypedValue): void {
    this.formerUserVariables ??= new Map();
    if (!this.formerUserVariables.has(name)) this.formerUserVariables.set(name, this.userVariable(name));
    this.state.userVariables.set(new Map([[name, value]]));
  }

  /** Until the function that it returns is called, `restart` also undoes what other statements do to user variables. */
  recordUserVariables(): () => void {
    this.formerUserVariables ??= new Map();
    return this.state.userVariables.record(this.formerUserVariables);
  }

  restart(): void {
    this.undoOutput?.();
    this.area = new DiagnosticsArea(this.settings);
    this.diagnostics = this.area;
    if (this.formerUserVariables) this.state.userVariables.set(this.formerUserVariables);
  }

  systemVariable(name: string, scope: VariableScope): Value {
    return this.state.read(findVariable(name), scope);
  }

  variables(scope: 'session' | 'global'): NamedText[] {
    return this.state.list(scope);
  }

  status(scope: 'session' | 'global'): NamedText[] {
    const { counters } = this.state.server;
    const { cipher = '', version = '' } = this.login.encryption ?? {};
    const counts = counters.list(scope === 'session' ? this.state.questions : counters.questions);
    const all: NamedText[] = [...counts, ['Ssl_cipher', cipher], ['Ssl_version', version]];
    return all.sort(([a], [b]) => (a < b ? -1 : 1));
  }

  leaveDatabase(): void {
    this.state.database = undefined;
  }

  planContext(): Planning {
    return new Planning(this, this.request.template.assignsUserVariables, 'expression');
  }
}

const valueOfArgument = (argument: TypedValue) => argument.value;
