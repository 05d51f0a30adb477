/** JSON_TABLE: the rows that a document stands for. */
import { errors } from '../errors/index.js';
import { type StoreContext, storer } from '../values/store.js';
import { isJson, isNumeric, LONGTEXT } from '../values/type-facts.js';
import type { Row, SqlType, Value } from '../values/types.js';
import { Budget, type JsonNode, leafText, printDocument } from './document.js';
import type { Path } from './path.js';
import { select } from './select.js';

/** What a column takes when its path finds nothing, or nothing that it can hold. */
export type Fallback = 'error' | { readonly text: string | null };

export interface TableColumn {
  readonly name: string;
  readonly type: SqlType;
  /** Its position among all the columns of the table. */
  readonly slot: number;
  readonly source:
    | { readonly kind: 'ordinality' }
    | { readonly kind: 'exists'; readonly path: Path }
    | { readonly kind: 'value'; readonly path: Path; readonly onEmpty: Fallback; readonly onError: Fallback };
}

/** Each value that `path` finds gives the rows of each nested level in turn, or one row if they have none. */
export interface TableLevel {
  readonly path: Path;
  readonly columns: readonly TableColumn[];
  readonly nested: readonly TableLevel[];
}

type ColumnReader = (item: JsonNode, ordinal: number, budget: Budget, context: StoreContext) => Value;
/** Gives copies of `row`, with the level's own slots filled in. */
export type LevelReader = (parent: JsonNode, row: Row, context: StoreContext) => Generator<Row, void>;

function columnReader({ name, type, source }: TableColumn, alias: string): ColumnReader {
  const store = storer(LONGTEXT, type, { database: '*any*', table: 'json_table', column: name, nullable: true });
  if (source.kind === 'ordinality') return (_item, ordinal) => ordinal;
  const paths = [source.path];
  if (source.kind === 'exists') {
    return (item, _ordinal, budget, context) => store(select(item, paths, budget).length > 0 ? '1' : '0', context);
  }
  const fallBack = (fallback: Fallback, problem: (column: string, table: string) => Error): string | null => {
    if (fallback === 'error') throw problem(name, alias);
    return fallback.text;
  };
  const textOf = ([found, other]: JsonNode[]): string | null => {
    if (found === undefined) return fallBack(source.onEmpty, errors.jsonTableEmpty);
    if (other !== undefined) return fallBack(source.onError, errors.jsonTableAmbiguous);
    if (isJson(type)) return printDocument(found, 'loose');
    if (typeof found !== 'string') return fallBack(source.onError, errors.jsonTableNotScalar);
    if (isNumeric(type) && (found === 'true' || found === 'false')) return found === 'true' ? '1' : '0';
    return found === 'null' ? null : leafText(found);
  };
  return (item, _ordinal, budget, context) => store(textOf(select(item, paths, budget)), context);
}

export function levelReader({ path, columns, nested }: TableLevel, alias: string): LevelReader {
  const readers = columns.map((column) => [column.slot, columnReader(column, alias)] as const);
  const below = nested.map((level) => levelReader(level, alias));
  return function* (parent, outer, context) {
    for (const [index, item] of select(parent, [path], new Budget()).entries()) {
      const row = outer.slice();
      const budget = new Budget();
      for (const [slot, read] of readers) row[slot] = read(item, index + 1, budget, context);
      let isAlone = true;
      for (const readLevel of below) {
        for (const nestedRow of readLevel(item, row, context)) {
          isAlone = false;
          yield nestedRow;
        }
      }
      if (isAlone) yield row;
    }
  };
}
