import type { Key } from '../../../shared/codec/keys.js';
import { errors, type SqlError } from '../../../shared/errors/index.js';
import type { Value } from '../../../shared/values/types.js';
import { describeForeignKey, type Reference } from '../../catalog/relations.js';
import type { Transaction } from '../../transaction/api.js';
import { keyFor, RowReader, valuesAt } from '../row-reader.js';
import type { RowChange } from '../unfinished-indexes.js';
import { alters, keyAcross } from './keys.js';

/**
 * Locks the parents that the changes name, and returns an error for each change that names a missing one. A row may be
 * its own parent. With `inSequence`, so may the rows before it, which need not have been written yet.
 */
export async function missingParents(
  references: readonly Reference[],
  changes: readonly RowChange[],
  transaction: Transaction,
  inSequence: boolean,
): Promise<Map<RowChange, SqlError>> {
  const found = await Promise.all(references.map((each) => orphansOf(each, changes, transaction, inSequence)));
  const missing = new Map<RowChange, SqlError>();
  for (const [i, { def, child }] of references.entries()) {
    if (found[i]!.length === 0) continue;
    const error = errors.noReferencedRow(describeForeignKey(def, child.layout.table));
    for (const orphan of found[i]!) if (!missing.has(orphan)) missing.set(orphan, error);
  }
  return missing;
}

async function orphansOf(
  { child, parent }: Reference,
  changes: readonly RowChange[],
  transaction: Transaction,
  inSequence: boolean,
): Promise<RowChange[]> {
  const sought = new Map<Key, Value[]>();
  const needs: [change: RowChange, key: Key][] = [];
  const supplied = new Set<Key | undefined>();
  for (const change of changes) {
    if (!change.row) continue;
    if (!inSequence) supplied.clear();
    if (parent?.layout === child.layout) supplied.add(keyAcross(change.row, parent, parent));
    if (!alters(change, child)) continue;
    const values = valuesAt(change.row, child);
    const key = keyFor(values, parent ?? child);
    if (key === undefined || supplied.has(key)) continue;
    sought.set(key, values);
    needs.push([change, key]);
  }
  const present = new Set<Key | undefined>();
  if (parent && sought.size > 0) {
    for await (const rows of RowReader.of(parent, 'key').matching(sought, transaction, { mode: 'shared' })) {
      for (const values of rows) present.add(keyFor(values, parent));
    }
  }
  return needs.filter(([, key]) => !present.has(key)).map(([change]) => change);
}
