/** The privileges, and the levels at which each can be granted. */

/** In MariaDB's order, which is that of SHOW GRANTS and of the bits in `mysql.global_priv`. */
export const PRIVILEGES = [
  'SELECT',
  'INSERT',
  'UPDATE',
  'DELETE',
  'CREATE',
  'DROP',
  'RELOAD',
  'SHUTDOWN',
  'PROCESS',
  'FILE',
  'GRANT OPTION',
  'REFERENCES',
  'INDEX',
  'ALTER',
  'SHOW DATABASES',
  'SUPER',
  'CREATE TEMPORARY TABLES',
  'LOCK TABLES',
  'EXECUTE',
  'REPLICATION SLAVE',
  'BINLOG MONITOR',
  'CREATE VIEW',
  'SHOW VIEW',
  'CREATE ROUTINE',
  'ALTER ROUTINE',
  'CREATE USER',
  'EVENT',
  'TRIGGER',
  'CREATE TABLESPACE',
  'DELETE HISTORY',
  'SET USER',
  'FEDERATED ADMIN',
  'CONNECTION ADMIN',
  'READ_ONLY ADMIN',
  'REPLICATION SLAVE ADMIN',
  'REPLICATION MASTER ADMIN',
  'BINLOG ADMIN',
  'BINLOG REPLAY',
  'SLAVE MONITOR',
  'SHOW CREATE ROUTINE',
] as const;

export type Privilege = (typeof PRIVILEGES)[number];
export type Privileges = readonly Privilege[];

/** In order, and each once. */
export function union(...lists: Privileges[]): Privileges {
  return PRIVILEGES.filter((privilege) => lists.some((list) => list.includes(privilege)));
}

export function without(list: Privileges, removed: Privileges): Privileges {
  return list.filter((privilege) => !removed.includes(privilege));
}

const ON_TABLES = union(
  ['SELECT', 'INSERT', 'UPDATE', 'DELETE', 'DELETE HISTORY', 'GRANT OPTION'],
  ['CREATE', 'DROP', 'ALTER', 'INDEX', 'REFERENCES', 'TRIGGER', 'CREATE VIEW', 'SHOW VIEW'],
);

export const GRANTABLE = {
  global: PRIVILEGES,
  database: union(
    ON_TABLES,
    ['CREATE TEMPORARY TABLES', 'LOCK TABLES', 'EVENT'],
    ['EXECUTE', 'CREATE ROUTINE', 'ALTER ROUTINE', 'SHOW CREATE ROUTINE'],
  ),
  table: ON_TABLES,
  routine: union(['EXECUTE', 'ALTER ROUTINE', 'SHOW CREATE ROUTINE', 'GRANT OPTION']),
} satisfies Record<string, Privileges>;

export type Level = keyof typeof GRANTABLE;

/** What ALL PRIVILEGES means. */
export function allAt(level: Level): Privileges {
  return without(GRANTABLE[level], ['GRANT OPTION']);
}
