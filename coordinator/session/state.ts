import { collationById } from '../../shared/collation/index.js';
import type { VariableScope } from '../../shared/expression/index.js';
import type { Logger } from '../../shared/runtime/logger.js';
import type { Integer } from '../../shared/values/numbers.js';
import type { AccountDirectory } from '../accounts/index.js';
import { catalogOf, type DatabaseDef } from '../catalog/index.js';
import type { Frame } from '../routines/index.js';
import type { Cluster } from '../transaction/api.js';
import type { Login, SessionStatus } from './api.js';
import type { NamedText, Settings } from './context.js';
import type { Counters } from './counters.js';
import type { DesKeyFile } from './des-key-file.js';
import { NO_DIAGNOSTICS } from './diagnostics.js';
import { Identity } from './identity.js';
import { NamedStatements } from './named-statements.js';
import { SessionNamedLocks } from './peers/named-locks.js';
import { Process } from './peers/process.js';
import type { Processes } from './peers/processes.js';
import { SessionTables, type TableLocks } from './peers/table-locks.js';
import type { Traffic } from './peers/traffic.js';
import type { StatementCache } from './statement-cache.js';
import type { TemporarySweeper } from './temporary-sweeper.js';
import { TemporaryTables } from './temporary-tables.js';
import { TransactionControl } from './transaction-control.js';
import { UserVariables } from './user-variables.js';
import { findVariable, VARIABLES, type Variable } from './variables/definitions.js';
import type { Setting } from './variables/domains.js';
import type { GlobalVariables, VariableValues } from './variables/values.js';

/** What the sessions of one coordinator have in common. */
export interface Server {
  readonly cluster: Cluster;
  readonly logger: Logger;
  readonly version: string;
  readonly globals: GlobalVariables;
  readonly accounts: AccountDirectory;
  readonly statements: StatementCache;
  readonly counters: Counters;
  readonly processes: Processes;
  readonly traffic: Traffic;
  readonly tableLocks: TableLocks;
  readonly temporarySweeper: TemporarySweeper;
  readonly desKeys: DesKeyFile;
}

/** Everything that a session remembers from one statement to the next. A reset makes a new one. */
export class SessionState implements SessionStatus {
  readonly control: TransactionControl;
  readonly userVariables = new UserVariables();
  /** For LASTVAL, by the id of the sequence's table. */
  readonly lastSequenceValues = new Map<number, bigint>();
  readonly process: Process;
  readonly tables: SessionTables;
  readonly namedLocks: SessionNamedLocks;
  readonly namedStatements: NamedStatements;
  readonly temporaryTables: TemporaryTables;
  values: VariableValues;
  database: string | undefined;
  /** Of the innermost stored program that is running. */
  frame: Frame | undefined;
  /** Of the latest statement that used a table or raised a condition. */
  diagnostics = NO_DIAGNOSTICS;
  /** Of the latest statement, whatever it was. */
  warningCount = 0;
  rowCount = 0;
  foundRows = 0;
  lastInsertId: Integer = 0;
  questions = 0;
  released = false;
  private tracked: { readonly values: VariableValues; readonly texts: ReadonlyMap<string, string> } | undefined;

  constructor(
    readonly server: Server,
    readonly login: Login,
    /** It outlasts a reset. */
    readonly identity = new Identity(server.accounts, login),
  ) {
    this.control = new TransactionControl(server.cluster.openSession());
    this.values = this.initialValues();
    this.process = new Process(login, this);
    this.tables = new SessionTables(server.tableLocks, this.process);
    this.namedLocks = new SessionNamedLocks(server.cluster.board, this.process);
    this.namedStatements = new NamedStatements(server);
    this.temporaryTables = new TemporaryTables(server.temporarySweeper);
    server.processes.add(this.process);
  }

  /** Gives up all that others could notice. Never fails. */
  async close(): Promise<void> {
    await this.control.abandon();
    this.namedStatements.close();
    this.temporaryTables.dropAll();
    await Promise.all([this.tables.close(), this.namedLocks.releaseAll()]);
    this.server.processes.remove(this.process);
  }

  private initialValues(): VariableValues {
    const collation = collationById(this.login.collationId);
    const { maxStatementSeconds, maxConnections } = this.login.account;
    let { values } = this.server.globals;
    if (maxStatementSeconds) values = values.with([['max_statement_time', maxStatementSeconds]]);
    if (maxConnections) values = values.with([['max_user_connections', maxConnections]]);
    if (!collation) return values;
    // A handshake names a character set by the id of what used to be its default collation.
    const { charset, name } = collation;
    return values.with(
      namesChanges(charset.name, name === `${charset.name}_general_ci` ? charset.defaultCollation : name),
    );
  }

  get settings(): Settings {
    return this.values.settings;
  }

  get inTransaction(): boolean {
    return this.control.inTransaction;
  }

  get readOnlyTransaction(): boolean {
    return this.inTransaction && this.control.current(this.settings).readOnly;
  }

  get autocommit(): boolean {
    return this.settings.autocommit;
  }

  get noBackslashEscapes(): boolean {
    return this.settings.noBackslashEscapes;
  }

  get maxPacketBytes(): number {
    return this.settings.maxPacketBytes;
  }

  get clientCharset(): string {
    return this.settings.clientCharset;
  }

  get connectionCollation(): string {
    return this.settings.connectionCollation;
  }

  get resultsCharset(): string | undefined {
    return this.settings.resultsCharset;
  }

  get idleTimeoutMs(): number {
    return this.settings.idleTimeoutMs;
  }

  get trackedVariables(): ReadonlyMap<string, string> {
    if (this.tracked?.values !== this.values) {
      const listed = (this.values.get('session_track_system_variables') as string).toLowerCase();
      const names = listed === '*' ? [...VARIABLES.keys()] : listed.split(',').map((name) => name.trim());
      const known = names.filter((name) => VARIABLES.get(name)?.scope === 'both');
      this.tracked = { values: this.values, texts: new Map(known.map((name) => [name, this.show(name, 'session')])) };
    }
    return this.tracked.texts;
  }

  async useDatabase(name: string): Promise<void> {
    const { cluster } = this.server;
    await cluster.refreshCatalog();
    this.identity.authority.requireUse(name);
    this.enter(catalogOf(cluster.catalog).database(name));
  }

  enter(database: DatabaseDef): void {
    this.database = database.name;
    this.values = this.values.with([['collation_database', database.collation]]);
  }

  read(variable: Variable, scope: VariableScope): Setting {
    const isGlobal = scope === 'global' || variable.scope === 'global';
    const kept = isGlobal ? this.server.globals.values.get(variable.slot) : this.readOwn(variable.slot);
    return variable.view ? variable.view.read(kept) : kept;
  }

  list(scope: 'session' | 'global'): NamedText[] {
    const visible = [...VARIABLES].filter(([, variable]) => scope === 'session' || variable.scope !== 'session');
    return visible.map(([name]) => [name, this.show(name, scope)]);
  }

  private show(name: string, scope: VariableScope): string {
    const variable = findVariable(name);
    const value = this.read(variable, scope);
    return variable.domain.show?.(value) ?? String(value ?? '');
  }

  /** Some variables are windows on the rest of the state. */
  private readOwn(slot: string): Setting {
    switch (slot) {
      case 'error_count':
        return this.diagnostics.failure ? 1 : 0;
      case 'warning_count':
        return this.diagnostics.count;
      case 'in_transaction':
        return Number(this.inTransaction);
      case 'last_insert_id':
        return this.lastInsertId;
      case 'pseudo_thread_id':
        return this.login.connectionId;
      case 'timestamp':
        return this.values.get(slot) || Date.now() / 1000;
      default:
        return this.values.get(slot);
    }
  }
}

/** What SET NAMES sets, and with it the handshake. */
export function namesChanges(charset: string, collation: string): [slot: string, value: Setting][] {
  return [
    ['character_set_client', charset],
    ['character_set_results', charset],
    ['collation_connection', collation],
  ];
}
