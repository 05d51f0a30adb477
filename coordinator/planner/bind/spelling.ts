/**
 * Spells out what the names in a query mean, for a view to keep. A view then goes on meaning the same when its tables
 * gain columns, and whichever database is current.
 */
import type { ColumnReference, Expression, Join, Query, SelectItem, TableSource } from '../../parser/index.js';
import { substituted } from '../../parser/index.js';
import type { Output } from './select-list.js';
import type { Source, SourceColumn } from './source.js';

export class Spelling {
  private readonly replacements = new Map<object, object>();
  private readonly aliases = new Set<string>();

  /** The query, with all that was noted while it was bound. */
  of(query: Query): Query {
    return substituted(query, (node) => this.replacements.get(node));
  }

  table(from: TableSource, database: string): void {
    if (from.alias !== undefined && from.alias !== from.table.name) this.aliases.add(from.alias);
    this.replacements.set(from.table, { database, name: from.table.name });
  }

  column(reference: ColumnReference, column: SourceColumn | undefined, source: Source): void {
    if (column) this.replacements.set(reference, this.referenceTo(column, source));
  }

  /** A key of GROUP BY or ORDER BY that is the name of an item. */
  key(reference: ColumnReference, { syntax, column }: Output, source: Source): void {
    if (column) this.column(reference, column, source);
    else if (syntax && syntax.kind !== 'literal') this.replacements.set(reference, syntax);
  }

  /** With `named`, the labels are kept as aliases, because they are the names of a table's columns. */
  items(items: readonly SelectItem[], outputs: readonly Output[], source: Source, named: boolean): void {
    if (source.tables.length === 0 && source.columns.length > 0) return;
    const spelt = outputs.map(({ syntax, column, label, aliased }): SelectItem => {
      const expression = column ? this.referenceTo(column, source) : syntax!;
      return { kind: 'expression', expression, alias: named || aliased ? label : undefined, label };
    });
    this.replacements.set(items, spelt);
  }

  /** USING and NATURAL become ON, and RIGHT becomes LEFT. */
  join(join: Join, pairs: ReadonlyMap<SourceColumn, SourceColumn> | undefined, source: Source): void {
    const swapped = join.type === 'right';
    const operands = [...(pairs ?? [])].map(
      ([a, b]): Expression => ({
        kind: 'binary',
        operator: '=',
        left: this.referenceTo(swapped ? b : a, source),
        right: this.referenceTo(swapped ? a : b, source),
      }),
    );
    const equalities: Expression | undefined =
      operands.length > 1 ? { kind: 'logical', operator: 'and', operands } : operands[0];
    const sides = swapped ? ({ type: 'left', left: join.right, right: join.left } as const) : undefined;
    const on = join.on ?? equalities;
    this.replacements.set(join, {
      ...join,
      ...sides,
      on,
      using: undefined,
      natural: join.natural && !on,
    } satisfies Join);
  }

  private referenceTo(column: SourceColumn, { tables }: Source): ColumnReference {
    const table = tables.find(({ columns }) => columns.includes(column));
    const database = table?.database && !this.aliases.has(table.alias) ? table.database : undefined;
    return { kind: 'column', database, table: table?.alias, name: column.origin.column };
  }
}
