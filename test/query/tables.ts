/** Table definitions for tests that plan and run queries without a server. */
import type { IndexDef, KeyPart, TableDef } from '../../coordinator/catalog/index.js';
import { FIRST_USER_SPACE } from '../../shared/codec/keys.js';
import { DEFAULT_COLLATION } from '../../shared/collation/index.js';
import type { SqlType } from '../../shared/values/types.js';

/** Keys are written as in SQL: `a, b(3) DESC`. Columns are nullable unless they are in the primary key. */
export interface TableSketch {
  readonly columns: Record<string, SqlType>;
  readonly primary: string;
  readonly distribute?: number;
  readonly keys?: Record<string, string>;
  readonly uniqueKeys?: Record<string, string>;
  /** The column of a Euclidean index named `near`. */
  readonly vector?: string;
}

/** The table `test.t`. */
export function defineTable({
  columns,
  primary,
  distribute,
  keys = {},
  uniqueKeys = {},
  vector,
}: TableSketch): TableDef {
  const names = Object.keys(columns);
  const partsOf = (list: string): KeyPart[] =>
    list.split(', ').map((text) => {
      const [, name, prefix, descending] = /^(\w+)(?:\((\d+)\))?( DESC)?$/.exec(text);
      return { column: names.indexOf(name), prefix: prefix && Number(prefix), descending: descending && true };
    });
  let lastSpace = FIRST_USER_SPACE - 1;
  const nextSpace = () => {
    lastSpace += 2;
    return lastSpace;
  };
  const index = ([name, list]: [string, string]): IndexDef => ({ name, space: nextSpace(), parts: partsOf(list) });
  const primaryParts = partsOf(primary);
  return {
    id: FIRST_USER_SPACE,
    version: 0,
    database: 'test',
    name: 't',
    collation: DEFAULT_COLLATION,
    columns: names.map((name, id) => ({
      id,
      name,
      type: columns[name],
      nullable: !primaryParts.some(({ column }) => column === id),
    })),
    nextColumnId: names.length,
    primary: { name: 'PRIMARY', space: FIRST_USER_SPACE, parts: primaryParts },
    distribute: distribute ?? primaryParts.length,
    indexes: [
      ...Object.entries(uniqueKeys).map((entry) => ({ ...index(entry), claimSpace: nextSpace() })),
      ...Object.entries(keys).map(index),
    ],
    vectorIndexes: vector
      ? [{ name: 'near', id: nextSpace(), column: names.indexOf(vector), m: 6, distance: 'euclidean', declared: [] }]
      : [],
  };
}
