/** A table's definition while a statement works on it: columns and indexes, with no place in the key space yet. */
import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import { BIGINT } from '../../shared/values/type-facts.js';
import {
  type CheckDef,
  type ColumnDef,
  type ForeignKeyDef,
  type IndexDef,
  PRIMARY,
  type TableDef,
  type VectorIndexDef,
} from '../catalog/index.js';
import { declaredIndexes, layoutOf } from '../catalog/layout.js';
import type { IndexDefinition } from '../parser/index.js';
import type { StatementContext } from '../session/context.js';
import { fulltextParts } from './fulltext-keys.js';
import { findKeyColumn, keyParts, partsAfterChange } from './key-parts.js';
import { checkedComment, checkIndexName, sameName } from './names.js';
import { distributedParts, placementOfKey, withPlacement } from './placement.js';
import type { Spaces } from './spaces.js';
import { checkVectorColumn, vectorSettings } from './vector-keys.js';

/** `stored` is the index as it already exists, with its entries. */
interface DraftIndex extends Omit<IndexDef, 'space' | 'claimSpace'> {
  readonly unique: boolean;
  readonly stored?: IndexDef;
}

interface DraftVectorIndex extends Omit<VectorIndexDef, 'id'> {
  readonly id?: number;
}

/** What a table has besides its columns and indexes. */
export type TableHeader = Pick<
  TableDef,
  'database' | 'name' | 'collation' | 'comment' | 'firstAutoIncrement' | 'createdAt' | 'placement' | 'triggers'
>;

/** Leaves room for a suffix such as `_12` in a generated name. */
const MAX_STEM_CHARS = limits.identifierChars - 3;

export class TableDraft {
  private indexes: DraftIndex[] = [];
  private fulltextIndexes: DraftIndex[] = [];
  private vectorIndexes: DraftVectorIndex[] = [];
  foreignKeys: readonly ForeignKeyDef[] = [];
  checks: readonly CheckDef[] = [];

  constructor(
    public header: TableHeader,
    public columns: readonly ColumnDef[],
    public nextColumnId = columns.length,
  ) {}

  static of(table: TableDef): TableDraft {
    const { database, name, collation, comment, firstAutoIncrement, createdAt, placement, triggers } = table;
    const header = { database, name, collation, comment, firstAutoIncrement, createdAt, placement, triggers };
    const draft = new TableDraft(header, layoutOf(table).visibleColumns, table.nextColumnId);
    draft.indexes = declaredIndexes(table).map(({ def, unique }) => {
      const { space, claimSpace, ...declared } = def;
      return { ...declared, unique, stored: def };
    });
    draft.fulltextIndexes = (table.fulltextIndexes ?? []).map((def) => {
      const { space, ...declared } = def;
      return { ...declared, unique: false, stored: def };
    });
    draft.vectorIndexes = [...table.vectorIndexes];
    draft.foreignKeys = table.foreignKeys ?? [];
    draft.checks = table.checks ?? [];
    return draft;
  }

  /** The most spaces that `place` takes. */
  get spacesNeeded(): number {
    return 1 + this.indexes.length + this.allIndexes.length;
  }

  private get allIndexes(): readonly { readonly name: string }[] {
    return [...this.indexes, ...this.fulltextIndexes, ...this.vectorIndexes];
  }

  findColumn(name: string): ColumnDef | undefined {
    return this.columns.find((column) => sameName(column.name, name));
  }

  get hasPlainIndexes(): boolean {
    return this.indexes.some(({ unique }) => !unique);
  }

  hasUniqueIndex(name: string): boolean {
    return this.indexes.some((index) => index.unique && sameName(index.name, name));
  }

  hasIndex(name: string): boolean {
    return this.allIndexes.some((index) => sameName(index.name, name));
  }

  /** The name of the index that makes ADD … IF NOT EXISTS do nothing, if there is one. */
  existingName(index: IndexDefinition): string | undefined {
    const name = index.type === 'primary' ? PRIMARY : (index.name ?? index.columns[0]!.name);
    return index.ifNotExists && this.hasIndex(name) ? name : undefined;
  }

  dropIndex(name: string): void {
    const { placement } = this.header;
    if (placement && sameName(name, PRIMARY))
      this.header = { ...this.header, placement: { ...placement, distribute: undefined } };
    this.indexes = this.indexes.filter((index) => !sameName(index.name, name));
    this.fulltextIndexes = this.fulltextIndexes.filter((index) => !sameName(index.name, name));
    this.vectorIndexes = this.vectorIndexes.filter((index) => !sameName(index.name, name));
  }

  /** All at once, so that two can swap names. */
  renameIndexes(renames: readonly { readonly name: string; readonly to: string }[]): void {
    for (const { name, to } of renames) {
      if (!this.hasIndex(name)) throw errors.noSuchKey(name, this.header.name);
      checkIndexName(to);
      if (sameName(name, PRIMARY) || sameName(to, PRIMARY)) throw errors.wrongIndexName(PRIMARY);
    }
    const renamed = <Index extends { readonly name: string }>(index: Index): Index => {
      const rename = renames.find(({ name }) => sameName(name, index.name));
      return rename ? { ...index, name: rename.to, implicit: undefined } : index;
    };
    this.indexes = this.indexes.map(renamed);
    this.fulltextIndexes = this.fulltextIndexes.map(renamed);
    this.vectorIndexes = this.vectorIndexes.map(renamed);
    const all = this.allIndexes;
    const clash = renames.find(({ to }) => all.filter(({ name }) => sameName(name, to)).length > 1);
    if (clash) throw errors.duplicateIndexName(clash.to);
  }

  /** Fits the indexes to the columns, which were `former`. An index loses a dropped column, and goes with its last. */
  followColumns(former: readonly ColumnDef[], context: StatementContext): void {
    this.indexes = this.indexes.flatMap((index) => {
      const type = index.name === PRIMARY ? 'primary' : index.unique ? 'unique' : 'plain';
      const { parts, long } = partsAfterChange(index.parts, type, former, this.columns, context);
      if (parts.length === 0) return [];
      const followed = { ...index, parts, long };
      if (type === 'primary') this.forbidNulls(followed);
      return formOf(followed) === formOf(index) ? followed : { ...followed, stored: undefined };
    });
    this.fulltextIndexes = this.fulltextIndexes.flatMap((index) => {
      const parts = fulltextParts(
        index.parts.flatMap((part) => this.columns.find(({ id }) => id === part.column) ?? []),
      );
      if (parts.length === index.parts.length) return index;
      return parts.length > 0 ? { ...index, parts, stored: undefined } : [];
    });
    this.vectorIndexes = this.vectorIndexes.filter((index) => {
      const column = this.columns.find(({ id }) => id === index.column);
      if (column) checkVectorColumn(column);
      return column;
    });
  }

  /** The implicit index of a foreign key is left out, or gives way, wherever another starts with its columns. */
  addIndexes(indexes: readonly IndexDefinition[], context: StatementContext): void {
    if (indexes.length > 2 * limits.constraintsPerTable) throw errors.tooManyIndexes(limits.indexesPerTable);
    const wanted = indexes.map((index) => ({
      index,
      implicit: index.implicit,
      parts: index.columns.map(({ name, prefix }) => ({ column: findKeyColumn(this.columns, name).id, prefix })),
    }));
    const all = [
      ...this.indexes,
      ...wanted.filter(({ index }) => index.type !== 'vector' && index.type !== 'fulltext'),
    ];
    const givesWay = (index: (typeof all)[number]) =>
      index.implicit &&
      all.some(
        (other, at) =>
          startsWith(other.parts, index.parts) &&
          (!other.implicit || other.parts.length > index.parts.length || at > all.indexOf(index)),
      );
    const retired = this.indexes.filter(givesWay);
    this.indexes = this.indexes.filter((index) => !retired.includes(index));
    for (const each of wanted) if (!givesWay(each)) this.addIndex(each.index, retired, context);
  }

  /** It takes over the entries of a `retired` index of the same form. */
  private addIndex(index: IndexDefinition, retired: DraftIndex[], context: StatementContext): void {
    const existing = this.existingName(index);
    if (existing !== undefined) {
      context.warn(existing === PRIMARY ? errors.multiplePrimaryKeys() : errors.duplicateIndexName(existing), 'Note');
      return;
    }
    if (this.allIndexes.length === limits.indexesPerTable) {
      throw errors.tooManyIndexes(limits.indexesPerTable);
    }
    const first = findKeyColumn(this.columns, index.columns[0]!.name);
    const name = this.nameFor(index, first);
    if (name === PRIMARY && !sameName(index.name ?? name, name)) context.warn(errors.primaryNameIgnored(index.name!));
    const comment = checkedComment(index.comment, 'index', name, context);
    this.header = { ...this.header, placement: withPlacement(this.header.placement, placementOfKey(index), context) };
    if (index.type === 'vector') {
      this.vectorIndexes.push({ name, comment, ...vectorSettings(first, index.options, context.settings) });
      return;
    }
    if (index.options[0]) throw errors.unknownOption(index.options[0].name);
    if (index.type === 'fulltext') {
      const parts = fulltextParts(index.columns.map((column) => findKeyColumn(this.columns, column.name)));
      const added = { name, comment, parts, unique: false, fulltext: true } as const;
      if (this.fulltextIndexes.some((other) => isTwin(other, added))) context.warn(errors.redundantIndex(name), 'Note');
      this.fulltextIndexes.push(added);
      return;
    }
    const { implicit, type } = index;
    const added = { name, comment, implicit, unique: type !== 'plain', ...keyParts(index, this.columns, context) };
    if (index.type === 'primary') this.forbidNulls(added);
    else if (this.indexes.some((other) => isTwin(other, added))) context.warn(errors.redundantIndex(name), 'Note');
    const twin = retired.findIndex((other) => isTwin(other, added));
    this.indexes.push({ ...added, stored: twin < 0 ? undefined : retired.splice(twin, 1)[0]!.stored });
  }

  private nameFor(index: IndexDefinition, first: ColumnDef): string {
    if (index.type === 'primary') {
      if (this.hasIndex(PRIMARY)) throw errors.multiplePrimaryKeys();
      return PRIMARY;
    }
    if (index.name !== undefined) {
      checkIndexName(index.name);
      if (sameName(index.name, PRIMARY)) throw errors.wrongIndexName(index.name);
      if (this.hasIndex(index.name)) throw errors.duplicateIndexName(index.name);
      return index.name;
    }
    let name = first.name;
    for (let suffix = 2; this.hasIndex(name) || sameName(name, PRIMARY); suffix++) {
      name = `${first.name.slice(0, MAX_STEM_CHARS)}_${suffix}`;
    }
    return name;
  }

  private forbidNulls({ parts }: DraftIndex): void {
    const isPart = ({ id }: ColumnDef) => parts.some((part) => part.column === id);
    if (this.columns.some((column) => column.generated && isPart(column))) throw errors.generatedPrimaryKey();
    this.columns = this.columns.map((column) => (isPart(column) ? { ...column, nullable: false } : column));
  }

  /**
   * Makes the definition. It is the next version of `previous`, and keeps the spaces that stay in use, if the rows
   * keep their key and their partitions. Otherwise it is a new table.
   */
  place(spaces: Spaces, previous?: TableDef): TableDef {
    this.checkAutoIncrement();
    const ordered = this.indexes.toSorted((a, b) => this.rank(a) - this.rank(b));
    const rowKey = ordered[0] && this.canHoldRows(ordered[0]) ? ordered.shift() : undefined;
    const keepsKey = previous && (rowKey ? rowKey.stored === previous.primary : layoutOf(previous).hiddenKey >= 0);
    const { placement } = this.header;
    const distribute = distributedParts(placement, rowKey?.parts.length ?? 1);
    const keepsPlaces = previous?.distribute === distribute && previous.placement?.slices === placement?.slices;
    const kept = keepsKey && keepsPlaces ? previous : undefined;
    const rows = kept ?? this.newRows(rowKey, spaces.forRows());

    const placed = ({ unique, stored, ...index }: DraftIndex): IndexDef =>
      kept && stored
        ? { ...index, space: stored.space, claimSpace: stored.claimSpace }
        : { ...index, space: spaces.forEntries(), claimSpace: unique ? spaces.forEntries() : undefined };
    const columns = kept ? this.columns : this.columns.map((column) => ({ ...column, absent: undefined }));
    return {
      ...this.header,
      id: rows.primary.space,
      version: kept ? kept.version + 1 : 0,
      columns: [...columns, ...rows.columns.filter((column) => column.hidden)],
      nextColumnId: Math.max(rows.nextColumnId, this.nextColumnId),
      primary: { ...rows.primary, name: rowKey?.name ?? '' },
      distribute,
      indexes: ordered.map(placed),
      fulltextIndexes: this.fulltextIndexes.length > 0 ? this.fulltextIndexes.map(placed) : undefined,
      vectorIndexes: this.vectorIndexes.map((index) => ({ ...index, id: (kept && index.id) ?? spaces.forEntries() })),
      foreignKeys: this.foreignKeys.length > 0 ? this.foreignKeys : undefined,
      checks: this.checks.length > 0 ? this.checks : undefined,
    };
  }

  private newRows(key: DraftIndex | undefined, space: number): Pick<TableDef, 'columns' | 'nextColumnId' | 'primary'> {
    const { nextColumnId: id, columns } = this;
    if (key) {
      const { name, parts, comment } = key;
      return { columns, nextColumnId: id, primary: { name, space, parts, comment } };
    }
    return {
      columns: [...columns, { id, name: '', type: BIGINT, nullable: false, hidden: true }],
      nextColumnId: id + 1,
      primary: { name: '', space, parts: [{ column: id }] },
    };
  }

  private checkAutoIncrement(): void {
    const [column, second] = this.columns.filter(({ autoIncrement }) => autoIncrement);
    if (second || (column && !this.indexes.some(({ parts }) => parts[0]!.column === column.id))) {
      throw errors.wrongAutoColumn();
    }
  }

  /** MariaDB's order of indexes, in which the first is the best candidate for holding the rows. */
  private rank(index: DraftIndex): number {
    if (index.name === PRIMARY) return 0;
    if (!index.unique) return 6;
    if (index.long) return 5;
    return 1 + (this.allowsNull(index) ? 2 : 0) + (hasPrefix(index) ? 1 : 0);
  }

  private canHoldRows(index: DraftIndex): boolean {
    return index.unique && !index.long && !hasPrefix(index) && !this.allowsNull(index);
  }

  private allowsNull({ parts }: DraftIndex): boolean {
    return this.columns.some(({ id, nullable }) => nullable && parts.some((part) => part.column === id));
  }
}

function hasPrefix({ parts }: DraftIndex): boolean {
  return parts.some(({ prefix }) => prefix !== undefined);
}

function formOf({ unique, parts }: DraftIndex): string {
  return JSON.stringify([unique, parts.map((part) => [part.column, part.prefix, part.descending])]);
}

function isTwin(a: DraftIndex, b: DraftIndex): boolean {
  return a.name !== PRIMARY && formOf(a) === formOf(b);
}

function startsWith(parts: IndexDef['parts'], start: IndexDef['parts']): boolean {
  return start.every(({ column }, i) => parts[i]?.column === column && parts[i].prefix === undefined);
}
