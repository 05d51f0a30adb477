/** Checks the columns of an ordered index, and its length. */
import { getCollation } from '../../shared/collation/index.js';
import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import { BYTES_PER_DIMENSION, LOB_BYTES } from '../../shared/values/type-facts.js';
import type { SqlType } from '../../shared/values/types.js';
import type { ColumnDef, KeyPart } from '../catalog/index.js';
import type { IndexColumn, IndexDefinition } from '../parser/index.js';
import type { StatementContext } from '../session/context.js';
import { sameName } from './names.js';

/** What a value of a type with no length counts towards the length of a key. */
const SCALAR_BYTES = 8;

interface SizedPart extends KeyPart {
  readonly bytes: number;
}

export function findKeyColumn(columns: readonly ColumnDef[], name: string): ColumnDef {
  const column = columns.find((candidate) => sameName(candidate.name, name));
  if (!column) throw errors.noSuchKeyColumn(name);
  return column;
}

/** `long` is set for a UNIQUE key that passes the limit on other keys. */
export function keyParts(
  index: Pick<IndexDefinition, 'type' | 'columns'>,
  columns: readonly ColumnDef[],
  context: StatementContext,
): { parts: KeyPart[]; long: true | undefined } {
  if (index.columns.length > limits.columnsPerIndex) throw errors.tooManyKeyParts(limits.columnsPerIndex);
  const parts: KeyPart[] = [];
  let totalBytes = 0;
  for (const declared of index.columns) {
    const column = findKeyColumn(columns, declared.name);
    if (parts.some((part) => part.column === column.id)) throw errors.duplicateColumn(declared.name);
    const { bytes, ...part } = sizedPart(declared, column, index.type, context);
    parts.push(part);
    totalBytes += bytes;
  }
  if (totalBytes <= limits.keyBytes) return { parts, long: undefined };
  if (index.type !== 'unique') throw errors.keyTooLong(limits.keyBytes);
  if (totalBytes > limits.uniqueKeyBytes) throw errors.keyTooLong(limits.uniqueKeyBytes);
  return { parts, long: true };
}

/** The parts of an index once its table's columns have changed. A prefix goes if its column no longer needs it. */
export function partsAfterChange(
  parts: readonly KeyPart[],
  type: IndexDefinition['type'],
  former: readonly ColumnDef[],
  columns: readonly ColumnDef[],
  context: StatementContext,
): ReturnType<typeof keyParts> {
  const columnOf = (part: KeyPart, among: readonly ColumnDef[]) => among.find(({ id }) => id === part.column);
  // A column that is dropped and added again stays in its secondary indexes.
  const successor = (part: KeyPart) => {
    const { name } = columnOf(part, former)!;
    const isNamesake = (column: ColumnDef) => sameName(column.name, name) && !former.some(({ id }) => id === column.id);
    return columnOf(part, columns) ?? (type === 'primary' ? undefined : columns.find(isNamesake));
  };
  const remaining = parts.flatMap((part) => {
    const column = successor(part);
    if (!column) return [];
    const keepsPrefix = 'form' in column.type && (part.prefix ?? 0) <= column.type.length;
    return { name: column.name, prefix: keepsPrefix ? part.prefix : undefined, descending: part.descending ?? false };
  });
  const lost = parts.find((part) => !successor(part));
  // With fewer parts, a unique key would forbid more than it did.
  if (lost && remaining.length > 0 && type !== 'plain') throw errors.noSuchKeyColumn(columnOf(lost, former)!.name);
  return keyParts({ type, columns: remaining }, columns, context);
}

function sizedPart(
  declared: IndexColumn,
  { id, name, type }: ColumnDef,
  indexType: IndexDefinition['type'],
  context: StatementContext,
): SizedPart {
  const part = { column: id, descending: declared.descending || undefined };
  if (type.kind !== 'text' && type.kind !== 'binary') {
    if (declared.prefix !== undefined) throw errors.wrongKeyPrefix();
    return { ...part, bytes: fixedBytes(type) };
  }
  const charBytes = type.kind === 'text' ? getCollation(type.collation).charset.maxBytes : 1;
  let { prefix } = declared;
  let wholeBytes = type.length * charBytes;
  if (type.form === 'fixed' || type.form === 'varying') {
    if (prefix !== undefined && prefix > type.length) throw errors.wrongKeyPrefix();
    if (prefix === type.length) prefix = undefined;
  } else {
    wholeBytes = LOB_BYTES[type.form];
    if (prefix !== undefined) prefix = Math.min(prefix, wholeBytes);
    else if (indexType === 'primary') throw errors.keyNeedsPrefix(name);
    else if (indexType === 'plain') prefix = wholeBytes;
  }
  const bytes = prefix === undefined ? wholeBytes : prefix * charBytes;
  if (bytes <= limits.keyBytes || indexType !== 'plain') return { ...part, prefix, bytes };
  context.warn(errors.keyTooLong(limits.keyBytes), 'Note');
  return { ...part, prefix: Math.floor(limits.keyBytes / charBytes), bytes: limits.keyBytes };
}

function fixedBytes(type: SqlType): number {
  if (type.kind === 'vector') return type.dimensions * BYTES_PER_DIMENSION;
  if (type.kind === 'enum') return 1;
  return type.kind === 'integer' ? type.bytes : SCALAR_BYTES;
}
