/**
 * Statements that change definitions. Each takes effect in one ordinary transaction, so it happens entirely or not at
 * all, on every node at once, whatever fails meanwhile. `ALTER TABLE t ADD CHECK (a > 0)` goes like this:
 *
 * 1. Lock the catalog record of `t`, and work out its next version from that record.
 * 2. Lock the table on every partition. This waits for open transactions that wrote to it, and keeps new writers out.
 * 3. Do what the change needs of the rows: here, test each. Most changes need nothing, and some copy the table.
 * 4. Write the new version to every partition, and the new definition to the catalog. Commit.
 *
 * Readers are never held up. After the commit, a partition refuses a statement that was planned with the old version,
 * and its coordinator plans it again. So no writer can miss a constraint, however late it hears of it.
 *
 * An index on a loaded table is filled before all this, unseen and with writers let in: see `index-build.ts`.
 * Nothing is erased in place: DROP and TRUNCATE give up the table's spaces, which data nodes sweep in the background.
 */

import { errors } from '../../shared/errors/index.js';
import { unreachable } from '../../shared/runtime/assert.js';
import { sleep, systemRuntime } from '../../shared/runtime/runtime.js';
import { type QualifiedName, qualify } from '../catalog/index.js';
import type { Alteration, AlterTable, CreateTable, DdlStatement } from '../parser/index.js';
import { changeRoutine } from '../routines/index.js';
import type { Completion } from '../session/api.js';
import type { StatementContext } from '../session/context.js';
import { BuildUnderWay, removeAbandonedBuild } from './abandoned-builds.js';
import { alterTable } from './alter-table.js';
import { effectiveAlterations } from './alterations.js';
import { alterDatabase, createDatabase, dropDatabase } from './databases.js';
import { IndexBuild } from './index-build.js';
import { noted, type Outcome, SchemaChange, writableDatabase, writableTable } from './schema-change.js';
import { alterSequence, createSequence, dropSequences } from './sequences.js';
import { TableDraft } from './table-draft.js';
import { createTable, dropTables, renameTables, truncateTable } from './tables.js';
import { createTrigger, dropTrigger } from './triggers.js';
import { defineView, dropViews } from './views.js';

type Action = DdlStatement['action'];

/** How long ALTER TABLE looks for a parent that another connection may be about to create. */
const PARENT_WAIT_MS = 1000;
const PARENT_POLL_MS = 25;

/** The CREATE TABLE statements that are running here. However slow, one is waited for by an ALTER that needs its table. */
const creating = new Set<CreateTable>();

export { patrolBuilds } from './abandoned-builds.js';

export async function runDdl(
  { action, ignoredOptions = [] }: DdlStatement,
  context: StatementContext,
): Promise<Completion> {
  const outcome = await outcomeOf(action, context);
  const { affectedRows = 0, insertId = 0, failure } = outcome;
  if (failure) throw failure;
  for (const name of ignoredOptions) context.warn(errors.unknownOption(name));
  if (action.kind === 'dropDatabase' && action.name === context.database) context.leaveDatabase();
  const isSilent = ({ kind }: Alteration) => kind === 'rename' || kind === 'switchKeys';
  const hasInfo = action.kind === 'alterTable' && !action.alterations.every(isSilent);
  const summary = hasInfo ? `Records: ${affectedRows}  Duplicates: 0  Warnings: ${context.conditionCount}` : '';
  return { affectedRows, insertId, info: outcome.info ?? summary };
}

async function outcomeOf(action: Action, context: StatementContext): Promise<Outcome> {
  if (action.kind === 'createTable') creating.add(action);
  try {
    await context.cluster.refreshCatalog();
    return withoutChange(action, context) ?? (await runChange(action, context));
  } finally {
    if (action.kind === 'createTable') creating.delete(action);
  }
}

async function runChange(action: Action, context: StatementContext): Promise<Outcome> {
  if (action.kind === 'alterTable') await awaitParents(action, context);
  const build = new IndexBuild(context);
  let outcome: Outcome | undefined;
  try {
    const first = await runInTransaction(action, build, context);
    if (first.startedBuild) await build.fill();
    outcome = first.startedBuild ? await runInTransaction(action, build, context) : first;
  } finally {
    await build.end(outcome === undefined);
  }
  // This spares the next statement a start with the old definition. If it fails, that statement catches up by itself.
  await context.cluster.refreshCatalog().catch(() => undefined);
  return outcome;
}

async function runInTransaction(action: Action, build: IndexBuild, context: StatementContext): Promise<Outcome> {
  for (;;) {
    try {
      return await context.transactions.runAlone(context.options, async (transaction) => {
        context.restart();
        const change = new SchemaChange(context, transaction, build.isFull ? build.table : undefined);
        const outcome = await perform(action, change, build);
        await change.writeRecords();
        return outcome;
      });
    } catch (error) {
      if (!(error instanceof BuildUnderWay)) throw error;
      await removeAbandonedBuild(error.table, context.cluster, context.options);
    }
  }
}

/** Some frameworks send a parent's CREATE TABLE, and the ALTER TABLE that refers to it, on two connections at once. */
async function awaitParents({ table, alterations }: AlterTable, context: StatementContext): Promise<void> {
  if (!context.settings.foreignKeyChecks) return;
  const keys = alterations.flatMap((alteration) => (alteration.kind === 'add' ? alteration.foreignKeys : []));
  const parents = keys.map(({ parent }) => qualify(parent, table.database ?? context.database));
  const isMissing = ({ database, name }: QualifiedName) => !context.catalog.findTable(database, name);
  const isComing = ({ name }: QualifiedName) => [...creating].some((statement) => statement.table.name === name);
  for (let waitedMs = 0; waitedMs < PARENT_WAIT_MS && parents.some(isMissing); waitedMs += PARENT_POLL_MS) {
    if (parents.some(isComing)) waitedMs = 0;
    context.cancellation.throwIfCancelled();
    await sleep(systemRuntime, PARENT_POLL_MS);
    await context.cluster.refreshCatalog();
  }
}

function perform(action: Action, change: SchemaChange, build: IndexBuild): Promise<Outcome> {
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
      return alterTable(action, change, build);
    case 'dropTables':
      return (action.onlySequences ? dropSequences : dropTables)(action, change);
    case 'createSequence':
      return createSequence(action, change);
    case 'alterSequence':
      return alterSequence(action, change);
    case 'renameTables':
      return renameTables(action, change);
    case 'defineView':
      return defineView(action, change);
    case 'dropViews':
      return dropViews(action, change);
    case 'createRoutine':
    case 'alterRoutine':
    case 'dropRoutine':
      return changeRoutine(action, change);
    case 'createTrigger':
      return createTrigger(action, change);
    case 'dropTrigger':
      return dropTrigger(action, change);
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
  const table = context.options.recordNames ? catalog.findTemporary(database, name) : catalog.findTable(database, name);
  if (!table) return undefined;
  if (action.kind === 'createTable') return noted(errors.tableExists(name), context);
  const { effective, notes } = effectiveAlterations(action.alterations, TableDraft.of(table));
  if (effective.some(({ kind }) => kind !== 'algorithm' && kind !== 'lock')) return undefined;
  for (const note of notes) context.warn(note, 'Note');
  return {};
}
