/**
 * What each statement without a plan demands. The switches are exhaustive, so a new statement does not compile until
 * it is listed here.
 */
import { errors } from '../../shared/errors/index.js';
import { type QualifiedName, qualify } from '../catalog/index.js';
import type {
  AlterTable,
  CreateTable,
  DdlStatement,
  Maintenance,
  RoutineName,
  Setting,
  Show,
  TableElements,
  TableName,
} from '../parser/index.js';
import type { Command } from '../session/commands.js';
import type { Authority, Demand } from './authority.js';
import { PRIVILEGES, type Privilege, type Privileges } from './privileges.js';

/** Any one of these lets a foreign key refer to a table. */
const FOR_PARENTS: Privileges = ['REFERENCES', 'SELECT', 'INSERT', 'UPDATE', 'DELETE'];

/** A backup shows every row, definition and password hash. */
const FOR_BACKUP: Privileges = ['RELOAD', 'SELECT', 'SHOW VIEW', 'TRIGGER'];

/** The privilege that a variable takes even for one session. */
const GUARDED_VARIABLES = new Map<string, Privilege>([
  ['binlog_format', 'BINLOG ADMIN'],
  ['binlog_row_image', 'BINLOG ADMIN'],
  ['sql_log_bin', 'BINLOG ADMIN'],
  ['sql_log_off', 'SUPER'],
  ['server_id', 'BINLOG REPLAY'],
]);

/**
 * Undefined if anyone may run it, even on a catalog that is out of date. Tables that its expressions read are checked
 * where those are planned.
 */
export function demandOf(command: Command, current: string | undefined): Demand | undefined {
  switch (command.kind) {
    case 'ddl':
      return (authority) => new Checks(authority, current).definition(command.action);
    case 'show':
      return command.subject === 'conditions' ? undefined : (authority) => new Checks(authority, current).show(command);
    case 'maintenance':
      return (authority) => new Checks(authority, current).maintenance(command);
    case 'lockTables':
      return (authority) => new Checks(authority, current).locks(command.tables.map(({ table }) => table));
    case 'lockEverything':
    case 'flushTables':
    case 'flushDesKeyFile':
      return globally(['RELOAD']);
    case 'backup':
      return globally(FOR_BACKUP);
    // It makes accounts, which may have any privilege.
    case 'restore':
      return globally(PRIVILEGES);
    case 'set':
      return globally(command.settings.flatMap(settingNeeds));
    case 'setTransaction':
      return globally(command.scope === 'global' ? ['SUPER'] : []);
    // These check for themselves.
    case 'use':
    case 'account':
    case 'loadData':
    case 'program':
      return undefined;
    case 'begin':
    case 'commit':
    case 'rollback':
    case 'savepoint':
    case 'rollbackToSavepoint':
    case 'releaseSavepoint':
    case 'xa':
    case 'prepare':
    case 'deallocate':
    case 'kill':
    case 'unlockTables':
    case 'do':
    case 'empty':
      return undefined;
    default:
      return (authority) => unlisted(command, authority);
  }
}

function globally(privileges: Privileges): Demand | undefined {
  if (privileges.length === 0) return undefined;
  return (authority) => {
    for (const privilege of privileges) authority.require(privilege);
  };
}

function settingNeeds(setting: Setting): Privileges {
  if (setting.kind !== 'system') return [];
  const privilege = setting.scope === 'global' ? 'SUPER' : GUARDED_VARIABLES.get(setting.name);
  return privilege ? [privilege] : [];
}

/** Should one get past the compiler, it is closed to ordinary users. */
function unlisted(_statement: never, authority: Authority): void {
  authority.require('SUPER');
}

class Checks {
  constructor(
    private readonly authority: Authority,
    private readonly current: string | undefined,
  ) {}

  definition(action: DdlStatement['action']): void {
    const { authority } = this;
    switch (action.kind) {
      case 'createDatabase':
        authority.requireOnDatabase(action.name, creating('CREATE', action.onExisting === 'replace'));
        break;
      case 'alterDatabase':
        authority.requireOnDatabase(this.database(action.name), ['ALTER']);
        break;
      case 'dropDatabase':
        authority.requireOnDatabase(action.name, ['DROP']);
        break;
      case 'createTable':
        this.creation(action);
        break;
      case 'createSequence':
        this.tables([action.table], creating('CREATE', action.onExisting === 'replace'));
        break;
      case 'alterSequence':
        this.tables([action.table], ['ALTER']);
        break;
      case 'alterTable':
        this.alteration(action);
        break;
      case 'dropTables':
        this.tables(action.tables, ['DROP']);
        break;
      case 'defineView':
        this.tables(
          [action.view],
          creating('CREATE VIEW', action.onExisting === 'replace' || action.onExisting === 'alter'),
        );
        break;
      case 'dropViews':
        this.tables(action.views, ['DROP']);
        break;
      case 'truncateTable':
        this.tables([action.table], ['DROP']);
        break;
      case 'renameTables':
        for (const { from, to } of action.renames) this.rename(from, to);
        break;
      case 'createTrigger':
        this.tables([action.table], ['TRIGGER']);
        break;
      // It checks for itself, once it has found the table.
      case 'dropTrigger':
        break;
      case 'createRoutine':
        authority.requireOnDatabase(this.database(action.routine.database), ['CREATE ROUTINE']);
        if (action.onExisting === 'replace') this.routineChange(action.routine);
        break;
      case 'alterRoutine':
      case 'dropRoutine':
        this.routineChange(action.routine);
        break;
      default:
        unlisted(action, authority);
    }
  }

  show(show: Show): void {
    switch (show.subject) {
      case 'tables':
      case 'tableStatus':
      case 'triggers':
      case 'events':
      case 'createDatabase':
        this.authority.requireUse(this.database(show.database));
        break;
      case 'columns':
      case 'indexes':
        this.visible(show.table, 'SELECT');
        break;
      case 'createSequence':
      case 'createTable':
        this.visible(show.table, 'SHOW');
        break;
      case 'absent':
      case 'databases':
      case 'processes':
      case 'collations':
      case 'charsets':
      case 'engines':
      case 'routines':
      case 'createRoutine':
      case 'createTrigger':
      case 'variables':
      case 'status':
      case 'conditions':
        break;
      default:
        unlisted(show, this.authority);
    }
  }

  private tables(tables: readonly TableName[], privileges: Privileges): void {
    for (const table of tables) this.authority.requireOnTable(this.qualified(table), privileges);
  }

  locks(tables: readonly TableName[]): void {
    for (const { database } of tables) this.authority.requireOnDatabase(this.database(database), ['LOCK TABLES']);
  }

  maintenance({ operation, tables }: Maintenance): void {
    if (operation !== 'check') this.tables(tables, ['SELECT', 'INSERT']);
    else for (const table of tables) this.visible(table, 'CHECK TABLE');
  }

  private creation({ table, temporary, onExisting, body }: CreateTable): void {
    const own = creating('CREATE', onExisting === 'replace');
    if (temporary) this.authority.requireOnDatabase(this.database(table.database), ['CREATE TEMPORARY TABLES']);
    else this.tables([table], body.kind === 'definition' && body.fill ? [...own, 'INSERT'] : own);
    if (body.kind === 'like') this.tables([body.source], ['SELECT']);
    else this.parents(table, body);
  }

  /** A foreign key tells which rows its parent has, and keeps them from being deleted. */
  private parents(table: TableName, { foreignKeys }: TableElements): void {
    const child = this.qualified(table);
    for (const key of foreignKeys) {
      const parent = qualify(key.parent, child.database);
      if (parent.database === child.database && parent.name === child.name) continue;
      const isPermitted = this.authority.onTable(parent).some((privilege) => FOR_PARENTS.includes(privilege));
      if (!isPermitted) throw this.authority.tableDenied('REFERENCES', parent);
    }
  }

  private alteration({ table, alterations, isIndexStatement }: AlterTable): void {
    this.tables([table], [isIndexStatement ? 'INDEX' : 'ALTER']);
    for (const alteration of alterations) {
      if (alteration.kind === 'rename') this.rename(table, alteration.to);
      else if (alteration.kind === 'add') this.parents(table, alteration);
      else if (alteration.kind === 'changeColumn') this.parents(table, alteration.keys);
    }
  }

  private routineChange(routine: RoutineName): void {
    this.authority.requireOnRoutine({ ...routine, ...this.qualified(routine) }, 'ALTER ROUTINE');
  }

  private rename(from: TableName, to: TableName): void {
    this.tables([from], ['ALTER', 'DROP']);
    this.tables([to], ['INSERT', 'CREATE']);
  }

  private visible(table: TableName, command: string): void {
    const name = this.qualified(table);
    if (!this.authority.seesTable(name)) throw this.authority.tableDenied(command, name);
  }

  private qualified(table: TableName): QualifiedName {
    return qualify(table, this.current);
  }

  private database(name = this.current): string {
    if (name === undefined) throw errors.noDatabaseSelected();
    return name;
  }
}

function creating(privilege: Privilege, replaces: boolean): Privileges {
  return replaces ? [privilege, 'DROP'] : [privilege];
}
