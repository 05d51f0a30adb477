/** Applies the clauses of ALTER TABLE to a definition. Nothing here reads a row or takes a lock. */
import { errors, type SqlError } from '../../shared/errors/index.js';
import { PRIMARY } from '../catalog/index.js';
import type { Alteration, CharsetClause, TableElements, TableOptions } from '../parser/index.js';
import type { StatementContext } from '../session/context.js';
import { alterColumns } from './alter-columns.js';
import { resolveCollation } from './collations.js';
import { convertedType } from './column-types.js';
import { addConstraints } from './constraints.js';
import { checkedComment, sameName } from './names.js';
import { withPlacement } from './placement.js';
import type { TableDraft } from './table-draft.js';

type Drop = Extract<Alteration, { kind: 'drop' }>;
type Add = Extract<Alteration, { kind: 'add' }>;

/** MariaDB looks at each kind of clause in turn. */
const NOTE_ORDER = [
  errors.duplicateColumn,
  errors.unknownColumn,
  errors.nothingToDrop,
  errors.noSuchKey,
  errors.multiplePrimaryKeys,
  errors.duplicateIndexName,
  errors.duplicateCheckName,
].map(({ code }) => code);

/** Leaves out the clauses that have nothing to do, as IF EXISTS and IF NOT EXISTS allow, and gives their notes. */
export function effectiveAlterations(
  alterations: readonly Alteration[],
  draft: TableDraft,
): { effective: Alteration[]; notes: SqlError[] } {
  const notes: SqlError[] = [];
  const added = new Set<string>();
  const effective = alterations.flatMap((alteration): Alteration | [] => {
    if (alteration.kind === 'add') return withoutExisting(alteration, draft, added, notes) ?? [];
    if (alteration.kind === 'switchKeys') {
      const { database, name } = draft.header;
      if (alteration.enable || draft.hasPlainIndexes) notes.push(errors.engineLacksOption(database, name));
      return [];
    }
    const missing = 'ifExists' in alteration && alteration.ifExists && missingPart(alteration, draft);
    if (!missing) return alteration;
    if (!('silent' in alteration)) notes.push(missing);
    return [];
  });
  return { effective, notes: notes.sort((a, b) => NOTE_ORDER.indexOf(a.code) - NOTE_ORDER.indexOf(b.code)) };
}

function missingPart(alteration: Extract<Alteration, { ifExists: boolean }>, draft: TableDraft): SqlError | undefined {
  const { kind, name } = alteration;
  if (kind === 'drop') return partToDrop(alteration, draft) ? undefined : errors.nothingToDrop(alteration.part, name);
  if (kind === 'renameIndex') return draft.hasIndex(name) ? undefined : errors.noSuchKey(name, draft.header.name);
  return draft.findColumn(name) ? undefined : errors.unknownColumn(name, draft.header.name);
}

/** CONSTRAINT stands for a CHECK, a foreign key or a unique key, whichever has the name. */
function partToDrop({ part, name }: Drop, draft: TableDraft): Drop['part'] | undefined {
  const hasName = (candidate: { readonly name: string }) => sameName(candidate.name, name);
  if (part === 'COLUMN') return draft.findColumn(name) && part;
  if (part === 'INDEX') return draft.hasIndex(name) ? part : undefined;
  if (part === 'CONSTRAINT' && draft.checks.some(hasName)) return part;
  if (draft.foreignKeys.some(hasName)) return 'FOREIGN KEY';
  return part === 'CONSTRAINT' && draft.hasUniqueIndex(name) ? 'INDEX' : undefined;
}

/** `added` holds the names of the columns that earlier clauses add. Undefined if nothing is left. */
function withoutExisting(add: Add, draft: TableDraft, added: Set<string>, notes: SqlError[]): Add | undefined {
  const keeps = (existing: SqlError | false | undefined) => !existing || !notes.push(existing);
  const columns = add.columns.filter(({ name }) => {
    const exists = draft.findColumn(name) !== undefined || added.has(name.toLowerCase());
    added.add(name.toLowerCase());
    return keeps(add.ifNotExists && exists && errors.duplicateColumn(name));
  });
  if (columns.length === 0 && add.columns.length > 0) return undefined;
  const foreignKeys = add.foreignKeys.filter((key) => {
    const ids = key.columns.map((name) => draft.findColumn(name)?.id).join();
    const twin = draft.foreignKeys.find((other) =>
      key.name === undefined ? other.columns.join() === ids : sameName(other.name, key.name),
    );
    return keeps(key.ifNotExists && twin && errors.duplicateIndexName(twin.name));
  });
  const indexes = add.indexes.filter((index) => {
    if (index.implicit) return foreignKeys.some((key) => key.index === index);
    const name = draft.existingName(index);
    return keeps(
      name !== undefined && (name === PRIMARY ? errors.multiplePrimaryKeys() : errors.duplicateIndexName(name)),
    );
  });
  const checks = add.checks.filter(({ name, ifNotExists }) => {
    const twin = draft.checks.find((other) => name !== undefined && sameName(other.name, name));
    return keeps(ifNotExists && twin && errors.duplicateCheckName(twin.name));
  });
  const isEmpty = columns.length + indexes.length + foreignKeys.length + checks.length === 0;
  return isEmpty ? undefined : { ...add, columns, indexes, foreignKeys, checks };
}

/** Parts are dropped before any is added, so a statement can replace one under the same name. */
export function applyAlterations(
  alterations: readonly Alteration[],
  draft: TableDraft,
  context: StatementContext,
): void {
  const former = draft.columns;
  for (const alteration of alterations) {
    if (alteration.kind === 'drop') drop(alteration, draft);
    else if (alteration.kind === 'options') applyOptions(alteration.options, draft, context);
  }
  draft.renameIndexes(alterations.filter((alteration) => alteration.kind === 'renameIndex'));
  alterColumns(alterations, draft, context);
  for (const alteration of alterations) if (alteration.kind === 'convert') convert(alteration, draft, context);
  draft.followColumns(former, context);

  const additions = alterations.flatMap((each): TableElements | [] => {
    if (each.kind === 'add') return each;
    return each.kind === 'changeColumn' ? each.keys : [];
  });
  const indexes = additions.flatMap((each) => each.indexes);
  const foreignKeys = additions.flatMap((each) => each.foreignKeys);
  addConstraints({ indexes, foreignKeys, checks: additions.flatMap((each) => each.checks) }, draft, context);
}

function drop(alteration: Drop, draft: TableDraft): void {
  if (alteration.part === 'COLUMN') return;
  const part = partToDrop(alteration, draft);
  const stays = ({ name }: { readonly name: string }) => !sameName(name, alteration.name);
  if (part === 'INDEX') draft.dropIndex(alteration.name);
  else if (part === 'FOREIGN KEY') draft.foreignKeys = draft.foreignKeys.filter(stays);
  else if (part === 'CONSTRAINT') draft.checks = draft.checks.filter(stays);
  else throw errors.nothingToDrop(alteration.part, alteration.name);
}

function applyOptions(options: TableOptions, draft: TableDraft, context: StatementContext): void {
  const { header } = draft;
  const inherited = options.charset === 'default' ? context.catalog.database(header.database) : header;
  draft.header = {
    ...header,
    collation: resolveCollation(options, inherited.collation),
    comment: checkedComment(options.comment ?? header.comment, 'table', header.name, context),
    firstAutoIncrement: options.autoIncrement ? String(options.autoIncrement) : header.firstAutoIncrement,
    placement: withPlacement(header.placement, options.placement, context),
  };
}

function convert({ charset, collation }: CharsetClause, draft: TableDraft, context: StatementContext): void {
  applyOptions({ charset, collation }, draft, context);
  draft.columns = draft.columns.map((column) => ({
    ...column,
    type: convertedType(column, draft.header.collation, context),
  }));
}
