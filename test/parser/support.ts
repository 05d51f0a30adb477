import assert from 'node:assert/strict';
import { type Dialect, type ParseMode, parse, STANDARD_DIALECT, scan } from '../../coordinator/parser/index.js';
import { SqlError } from '../../shared/errors/index.js';

export async function scanned(sql: string | Buffer, dialect: Partial<Dialect> = {}) {
  return scan(Buffer.from(sql), 0, { ...STANDARD_DIALECT, ...dialect });
}

export async function parsed(sql: string | Buffer, mode: ParseMode = 'plain') {
  return parse(await scanned(sql), mode);
}

export async function failure(sql: string | Buffer): Promise<SqlError> {
  const error = await parsed(sql).then(
    () => assert.fail(`accepted: ${sql.slice(0, 200)}`),
    (reason) => reason,
  );
  assert.ok(error instanceof SqlError, error);
  return error;
}
