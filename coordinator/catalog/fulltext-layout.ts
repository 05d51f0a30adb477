import { absentValue } from '../../shared/codec/row-codec.js';
import { type Tokenizer, tokenizerFor } from '../../shared/fulltext/index.js';
import { collationOf } from '../../shared/values/type-facts.js';
import type { Row, Value } from '../../shared/values/types.js';
import type { IndexDef, TableDef } from './schema.js';

/** A full-text index, finished or not, over the rows of one version of its table. */
export class FulltextLayout {
  /** Where its columns are in a row. One that is still to be added lies past the end. */
  readonly positions: readonly number[];
  readonly collation: string;
  private readonly absent: readonly Value[];

  constructor(
    readonly def: IndexDef,
    private readonly table: TableDef,
  ) {
    const columns = [...table.columns, ...(table.comingColumns ?? [])];
    this.positions = def.parts.map(({ column }) => columns.findIndex(({ id }) => id === column));
    this.collation = collationOf(columns[this.positions[0]!]!.type)!;
    this.absent = this.positions.map((position) => absentValue(columns[position]!));
  }

  get tokenizer(): Tokenizer {
    return tokenizerFor(this.collation);
  }

  textsOf(row: Row): string[] {
    const width = this.table.columns.length;
    return this.positions.map((position, i) => ((position < width ? row[position] : this.absent[i]) ?? '') as string);
  }
}
