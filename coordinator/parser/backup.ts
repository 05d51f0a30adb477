import type { Cursor } from './cursor.js';

/** What `rookery backup` and `rookery restore` send. */
export interface BackupStatement {
  readonly kind: 'backup' | 'restore';
}

/** Undefined for any other statement, also for MariaDB's own BACKUP and for a call of a procedure named `restore`. */
export function backupStatement(cursor: Cursor): BackupStatement | undefined {
  const isBackup = cursor.acceptPair('BACKUP', 'TO');
  if (!isBackup && !cursor.acceptPair('RESTORE', 'FROM')) return undefined;
  cursor.expect('CLIENT');
  return { kind: isBackup ? 'backup' : 'restore' };
}
