/** Checks the columns of a full-text index. */
import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import { collationOf } from '../../shared/values/type-facts.js';
import type { ColumnDef, KeyPart } from '../catalog/index.js';

/** They must be text, all in one collation. A word index has no use for a prefix or a direction. */
export function fulltextParts(columns: readonly ColumnDef[]): KeyPart[] {
  if (columns.length > limits.columnsPerIndex) throw errors.tooManyKeyParts(limits.columnsPerIndex);
  return columns.map((column, position) => {
    const { id, name, type } = column;
    if (columns.indexOf(column) < position) throw errors.duplicateColumn(name);
    if (type.kind !== 'text' || type.collation !== collationOf(columns[0]!.type)) throw errors.notFulltextColumn(name);
    return { column: id };
  });
}
