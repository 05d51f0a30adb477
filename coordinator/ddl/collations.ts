import { findCharset, findCollation, getCollation } from '../../shared/collation/index.js';
import { errors } from '../../shared/errors/index.js';
import type { CharsetClause } from '../parser/index.js';

/** The collation that a clause stands for, where `inherited` is that of the table, database or server around it. */
export function resolveCollation(
  clause: CharsetClause & { readonly binaryCollation?: boolean },
  inherited: string,
): string {
  const charsetName = clause.charset === 'default' ? getCollation(inherited).charset.name : clause.charset;
  const charset = charsetName === undefined ? getCollation(inherited).charset : findCharset(charsetName);
  if (!charset) throw errors.unknownCharset(charsetName ?? '');

  if (clause.collation === undefined || clause.collation === 'default') {
    if (clause.binaryCollation) return charset.binaryCollation;
    return charsetName === undefined && clause.collation === undefined ? inherited : charset.defaultCollation;
  }
  const collation = findCollation(clause.collation, charset.name);
  if (!collation && !findCollation(clause.collation)) throw errors.unknownCollation(clause.collation);
  if (!collation || (charsetName !== undefined && collation.charset !== charset)) {
    throw errors.collationCharsetMismatch(clause.collation, charset.name);
  }
  if (clause.binaryCollation && !collation.isBinary) {
    throw errors.conflictingDeclarations('BINARY', `COLLATE ${collation.name}`);
  }
  return collation.name;
}
