/**
 * Statements that change definitions. Each is one ordinary transaction, so it happens entirely or not at all, on every
 * node at once, whatever fails meanwhile. `CREATE UNIQUE INDEX i ON t (a)` goes like this:
 *
 * 1. Lock the catalog record of `t`, and work out its next version from that record.
 * 2. Lock the table on every partition. This waits for open transactions that wrote to it, and keeps new writers out.
 * 3. Read the rows, and write an entry and a claim for each. A claim that is taken is a duplicate, and ends it all.
 * 4. Write the new version to every partition, and the new definition to the catalog. Commit.
 *
 * Readers are never held up. After the commit, a partition refuses a statement that was planned with the old version,
 * and its coordinator plans it again. So no writer can miss an index, however late it hears of it.
 *
 * Nothing is erased in place: DROP and TRUNCATE give up the table's spaces, which data nodes sweep in the background.
 * Left out: changes to columns, and index builds that let writers in.
 */
import { errors } from '../../shared/errors/index.js';
import { unreachable } from '../../shared/runtime/assert.js';
import type { DdlStatement } from '../parser/index.js';
import type { Completion } from '../session/api.js';
import type { StatementContext } from '../session/context.js';
import { alterTable, applyAlterations, changesNothing } from './alter-table.js';
import { alterDatabase, createDatabase, dropDatabase } from './databases.js';
import { noted, type Outcome, SchemaChange, writableDatabase, writableTable } from './schema-change.js';
import { TableDraft } from './table-draft.js';
import { createTable, dropTables, renameTables, truncateTable } from './tables.js';
import { defineView, dropViews } from './views.js';

type Action = DdlStatement['action'];

export async function runDdl({ action }: DdlStatement, context: StatementContext): Promise<Completion> {
  await context.cluster.refreshCatalog();
  const outcome = withoutChange(action, context) ?? (await runInTransaction(action, context));
  const { affectedRows = 0, warningCount = 0, failure } = outcome;
  if (failure) throw failure;
  if (action.kind === 'dropDatabase' && action.name === context.database) context.leaveDatabase();
  const hasInfo = action.kind === 'alterTable' && !action.alterations.every(({ kind }) => kind === 'rename');
  const info = hasInfo ? `Records: ${affectedRows}  Duplicates: 0  Warnings: ${warningCount}` : '';
  return { affectedRows, insertId: 0, info };
}

async function runInTransaction(action: Action, context: StatementContext): Promise<Outcome> {
  const result = await context.transactions.runAlone(context.options, async (transaction) => {
    context.restart();
    const change = new SchemaChange(context, transaction);
    const outcome = await perform(action, change);
    await change.writeRecords();
    return outcome;
  });
  // This spares the next statement a start with the old definition. If it fails, that statement catches up by itself.
  await context.cluster.refreshCatalog().catch(() => undefined);
  return result;
}

function perform(action: Action, change: SchemaChange): Promise<Outcome> {
  switch (action.kind) {
    case 'createDatabase':
      return createDatabase(action, change);
    case 'alterDatabase':
      return alterDatabase(action, change);
    case 'dropDatabase':
      return dropDatabase(action, change);
    case 'createTable':
      return createTable(action, change);
    case 'alterTable':
      return alterTable(action, change);
    case 'dropTables':
      return dropTables(action, change);
    case 'renameTables':
      return renameTables(action, change);
    case 'defineView':
      return defineView(action, change);
    case 'dropViews':
      return dropViews(action, change);
    case 'truncateTable':
      return truncateTable(action, change);
    default:
      return unreachable(action);
  }
}

/**
 * Frameworks repeat their IF NOT EXISTS statements at every start. Where the catalog shows that there is nothing to
 * do, this raises the statement's notes, and it then takes no lock.
 */
function withoutChange(action: Action, context: StatementContext): Outcome | undefined {
  const { catalog } = context;
  if (action.kind === 'createDatabase' && action.onExisting === 'keep') {
    const database = catalog.findDatabase(writableDatabase(action.name, context));
    return database && noted(errors.databaseExists(database.name), context);
  }
  if (action.kind !== 'alterTable' && !(action.kind === 'createTable' && action.onExisting === 'keep'))
    return undefined;
  const { database, name } = writableTable(action.table, context);
  const table = catalog.findTable(database, name);
  if (!table) return undefined;
  if (action.kind === 'createTable') return noted(errors.tableExists(name), context);
  const draft = TableDraft.of(table);
  if (!changesNothing(action.alterations, draft)) return undefined;
  return { warningCount: applyAlterations(action.alterations, draft, context) };
}
