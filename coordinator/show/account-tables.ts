/** The `mysql` database: the accounts in MariaDB's tables, to read. */
import { errors } from '../../shared/errors/index.js';
import { Decimal } from '../../shared/values/decimal.js';
import { dateTimeFromEpoch } from '../../shared/values/temporal.js';
import { decimalType, lobText, temporalType, varchar } from '../../shared/values/type-facts.js';
import { type Account, isRole, type TableGrant } from '../accounts/account.js';
import { GRANTABLE, PRIVILEGES, type Privilege, type Privileges } from '../accounts/privileges.js';
import { ACCOUNTS_DATABASE, catalogOf } from '../catalog/index.js';
import type { VirtualTable } from '../planner/index.js';
import type { Viewer } from './information-schema.js';
import { bigint, COUNT, type Field, field, report, text } from './report.js';
import { procTable } from './routine-facts.js';

interface Held {
  readonly account: Account;
  readonly privileges: Privileges;
}

const exactText = (chars: number) => varchar(chars, ACCOUNTS_DATABASE.collation);
const FLAG = text(1);
const DOCUMENT = lobText('long', 'utf8mb4_bin');
const yesNo = (flag: boolean | undefined) => (flag ? 'Y' : 'N');

const HOST = field<{ account: Account }>('Host', exactText(255), ({ account }) => account.host);
const USER = field<{ account: Account }>('User', exactText(128), ({ account }) => account.user);

/** Where a column is not named after its privilege. */
const COLUMN_STEMS = new Map<Privilege, string>([
  ['GRANT OPTION', 'Grant'],
  ['SHOW DATABASES', 'Show_db'],
  ['CREATE TEMPORARY TABLES', 'Create_tmp_table'],
  ['REPLICATION SLAVE', 'Repl_slave'],
  ['BINLOG MONITOR', 'Repl_client'],
]);
const SET_MEMBER_NAMES = new Map<Privilege, string>([
  ['GRANT OPTION', 'Grant'],
  ['CREATE VIEW', 'Create View'],
  ['DELETE HISTORY', 'Delete versioning rows'],
  ['ALTER ROUTINE', 'Alter Routine'],
  ['SHOW CREATE ROUTINE', 'Show Create Routine'],
]);

const capitalised = (name: string) => name[0] + name.slice(1).toLowerCase();

function privilegeField(privilege: Privilege): Field<Held> {
  const stem = COLUMN_STEMS.get(privilege) ?? capitalised(privilege).replaceAll(' ', '_');
  return field(`${stem}_priv`, FLAG, ({ privileges }) => yesNo(privileges.includes(privilege)));
}

function privilegeSet(name: string, members: Privileges): Field<Held> {
  return field(name, text(128), ({ privileges }) =>
    members
      .filter((member) => privileges.includes(member))
      .map((member) => SET_MEMBER_NAMES.get(member) ?? capitalised(member))
      .join(),
  );
}

const GRANTOR = field<TableGrant>('Grantor', exactText(384), ({ grantor }) => grantor);
const GRANTED_AT = field<TableGrant>('Timestamp', temporalType('timestamp'), ({ grantedAtSeconds }) =>
  dateTimeFromEpoch(grantedAtSeconds, 0),
);

const blank = (name: string) => field<unknown>(name, DOCUMENT, () => '');
const unlimited = (name: string) => field<unknown>(name, COUNT, () => 0);

const USER_FIELDS: Field<Held>[] = [
  HOST,
  USER,
  field('Password', DOCUMENT, ({ account }) => nativeHash(account)),
  ...PRIVILEGES.slice(0, PRIVILEGES.indexOf('SET USER')).map(privilegeField),
  field('ssl_type', text(9), ({ account }) => (account.requiresTls ? 'ANY' : '')),
  ...['ssl_cipher', 'x509_issuer', 'x509_subject'].map(blank),
  ...['max_questions', 'max_updates', 'max_connections'].map(unlimited),
  field('max_user_connections', bigint(21), ({ account }) => account.maxConnections ?? 0),
  field('plugin', DOCUMENT, ({ account }) => account.methods[0]?.plugin ?? ''),
  field('authentication_string', DOCUMENT, ({ account }) => account.methods[0]?.stored ?? ''),
  field('password_expired', FLAG, () => 'N'),
  field('is_role', FLAG, ({ account }) => yesNo(isRole(account))),
  field('default_role', DOCUMENT, ({ account }) => account.defaultRole ?? ''),
  field('max_statement_time', decimalType(12, 6), ({ account }) =>
    Decimal.parse((account.maxStatementSeconds ?? 0).toFixed(6)),
  ),
];

/** In `mysql.db`, EXECUTE comes after the other privileges on routines. */
const DATABASE_COLUMNS = GRANTABLE.database.flatMap((privilege): Privilege[] => {
  if (privilege === 'ALTER ROUTINE') return [privilege, 'EXECUTE'];
  return privilege === 'EXECUTE' ? [] : [privilege];
});

function nativeHash({ methods: [first] }: Account): string {
  return first?.plugin === 'mysql_native_password' ? first.stored : '';
}

/** What `mysql.global_priv` holds of an account. */
function document(account: Account): string {
  const [first, ...others] = account.methods.map(({ plugin, stored }) => ({ plugin, authentication_string: stored }));
  return JSON.stringify({
    access: account.global.reduce((bits, privilege) => bits + 2 ** PRIVILEGES.indexOf(privilege), 0),
    ...first,
    auth_or: others.length > 0 ? [{}, ...others] : undefined,
    is_role: isRole(account) || undefined,
    default_role: account.defaultRole,
    ssl_type: account.requiresTls ? 1 : undefined,
    max_user_connections: account.maxConnections,
    max_statement_time: account.maxStatementSeconds,
    account_locked: account.locked,
    password_lifetime: account.passwordNeverExpires ? 0 : undefined,
    password_last_changed: account.passwordChangedAtSeconds,
  });
}

/** In order of name. Whoever gets to read one sees all its rows. */
export function accountTables({ authority: { accounts }, cluster }: Viewer): VirtualTable[] {
  const each = <Part extends object>(parts: (account: Account) => readonly Part[]) =>
    accounts.all().flatMap((account) => parts(account).map((part) => ({ account, ...part })));
  const table = <Item>(name: string, items: () => Item[], fields: Field<NoInfer<Item>>[]): VirtualTable => ({
    ...report(name, fields, items),
    database: ACCOUNTS_DATABASE.name,
  });
  const globals = () => each(({ global }) => [{ privileges: global }]);
  return [
    table('db', () => each(({ databases }) => databases), [
      HOST,
      field('Db', exactText(64), ({ pattern }) => pattern),
      USER,
      ...DATABASE_COLUMNS.map(privilegeField),
    ]),
    table('global_priv', globals, [HOST, USER, field('Priv', DOCUMENT, ({ account }) => document(account))]),
    procTable(() => catalogOf(cluster.catalog)),
    table('procs_priv', () => each(({ routines = [] }) => routines), [
      HOST,
      field('Db', exactText(64), ({ database }) => database),
      USER,
      field('Routine_name', text(64), ({ name }) => name),
      field('Routine_type', text(12), ({ type }) => type),
      GRANTOR,
      privilegeSet('Proc_priv', ['EXECUTE', 'ALTER ROUTINE', 'GRANT OPTION', 'SHOW CREATE ROUTINE']),
      GRANTED_AT,
    ]),
    table('roles_mapping', () => each(({ roles }) => roles), [
      HOST,
      USER,
      field('Role', exactText(128), ({ role }) => role),
      field('Admin_option', FLAG, ({ adminOption }) => yesNo(adminOption)),
    ]),
    table('tables_priv', () => each(({ tables }) => tables), [
      HOST,
      field('Db', exactText(64), ({ database }) => database),
      USER,
      field('Table_name', exactText(64), ({ name }) => name),
      GRANTOR,
      GRANTED_AT,
      privilegeSet('Table_priv', GRANTABLE.table),
      blank('Column_priv'),
    ]),
    table('user', globals, USER_FIELDS),
  ];
}

export function findAccountTable(viewer: Viewer, name: string): VirtualTable {
  const table = accountTables(viewer).find((candidate) => candidate.name === name);
  if (!table) throw errors.noSuchTable(ACCOUNTS_DATABASE.name, name);
  return table;
}
