/** SQL that a user wrote. It is one SELECT, runs read-only, and has the rights of a database role and no others. */
import { isUtf8 } from 'node:buffer';
import { SqlError } from '../../../shared/errors/index.js';
import { limits } from '../../../shared/limits.js';
import { formatter } from '../../../shared/values/format.js';
import type { SqlType, Value } from '../../../shared/values/types.js';
import { httpErrors, isTransient } from '../../http/errors.js';
import { type Batch, LocalSession } from '../../local/index.js';
import { parse, quoteIdentifier, STANDARD_DIALECT, scan, tablesNamedIn } from '../../parser/index.js';
import type { Rag } from '../context.js';
import { DATABASE } from '../store/tables.js';
import { isAdmin, type User } from '../store/users.js';

/** Access denied to a database, a table, a column, an operation or a routine. */
const DENIALS = new Set([1044, 1142, 1143, 1227, 1370]);

/** A user may name the default role, and those that an admin has given them. */
export function roleFor({ settings }: Rag, user: User, named: string | null | undefined): string {
  const { sqlRole } = settings.ingestion;
  const role = named || sqlRole;
  if (role === undefined) {
    throw httpErrors.forbidden('Ingestion from the database needs a role. Give one as role, or set DEFAULT_SQL_ROLE');
  }
  if (role === sqlRole || user.roles.includes(role) || isAdmin(user)) return role;
  throw httpErrors.forbidden(`You have not been given the role ${role}`);
}

/** Faults of the statement become a 400 or a 403. A passing fault of the cluster is left as it is. */
export async function blamingTheQuery<Result>(work: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof SqlError) || isTransient(error)) throw error;
    const refusal = DENIALS.has(error.code) ? httpErrors.forbidden : httpErrors.badRequest;
    throw refusal(`${error.message} (error ${error.code})`);
  }
}

export function selectAsRole(
  { engine, settings }: Rag,
  role: string,
  select: string,
  signal: AbortSignal,
  consume: (batch: Batch) => Promise<void> | void,
): Promise<void> {
  const { sqlDatabase } = settings.ingestion;
  return blamingTheQuery(async () => {
    await requireOneSelect(select, sqlDatabase);
    const session = await LocalSession.openAsRole(engine, role);
    const close = () => session.close();
    signal.addEventListener('abort', close);
    try {
      signal.throwIfAborted();
      // A role with no rights there can still name other databases.
      await session.execute(`USE ${quoteIdentifier(sqlDatabase ?? 'test')}`).catch(() => {});
      await session.execute(`SET max_statement_time = ${limits.ingestQuerySeconds}`);
      await session.execute('START TRANSACTION READ ONLY');
      await session.stream(select, [], consume);
    } finally {
      signal.removeEventListener('abort', close);
      await close();
    }
  });
}

async function requireOneSelect(text: string, currentDatabase: string | undefined): Promise<void> {
  const scanned = await scan(Buffer.from(text), 0, STANDARD_DIALECT);
  const { statement } = parse(scanned, 'plain');
  if (scanned.next !== undefined || statement.kind !== 'select' || statement.into || statement.lock) {
    throw httpErrors.badRequest('Only a single SELECT can be ingested, with no INTO and no locks');
  }
  if (tablesNamedIn(statement).some(({ database = currentDatabase }) => database === DATABASE)) {
    throw httpErrors.forbidden(`${DATABASE} holds other users' documents, and cannot be ingested`);
  }
}

/** As a client would see it. Bytes that are not UTF-8 come in hexadecimal. */
export function textReader(type: SqlType): (value: Value) => string | null {
  const format = formatter(type);
  return (value) => {
    const shown = value === null ? null : format(value);
    if (shown === null || typeof shown === 'string') return shown;
    const bytes = Buffer.from(shown);
    return isUtf8(bytes) && !bytes.includes(0) ? bytes.toString() : `0x${bytes.toString('hex')}`;
  };
}
