/**
 * Keeps up the indexes that are being built (see ddl/index-build.ts), for writers and for the build itself.
 *
 * Until a unique index is finished, a row may lack its claim, and another row may hold it. So a claim is read before
 * it is touched, and only its holder gives it up. A duplicate does not fail the writer, to whom the index does not yet
 * exist: it leaves a record in the same transaction, and that record fails the build.
 */
import { type Key, spacePrefix } from '../../shared/codec/keys.js';
import type { Row } from '../../shared/values/types.js';
import { decodeClaim, EMPTY_VALUE, encodeClaim, type IndexLayout, type TableLayout } from '../catalog/layout.js';
import type { Mutation, PlacedKey, Transaction } from '../transaction/api.js';

/** An insert has no `old`, and a delete no `row`. */
export interface RowChange {
  readonly old?: Row | undefined;
  readonly row?: Row | undefined;
}

/** Its value is the duplicate, as error 1062 quotes it. No claim has this key, as no part starts with byte 255. */
export function duplicateRecord(index: IndexLayout, { hashOf }: TableLayout): PlacedKey {
  return { key: `${spacePrefix(index.def.claimSpace!)}\xff`, hash: hashOf('') };
}

/** The rows must be locked already, or be written together with the result. */
export async function unfinishedIndexMutations(
  layout: TableLayout,
  changes: readonly RowChange[],
  transaction: Transaction,
): Promise<Mutation[]> {
  const mutations: Mutation[] = [];
  const put = ({ key, hash }: PlacedKey, value: Buffer | null) => mutations.push({ key, hash, value, insert: false });
  const steps = changes.flatMap((change) => layout.unfinished.flatMap((index) => stepsOf(change, index, layout)));
  const claims = [...new Map(steps.flatMap(({ claim }) => (claim ? [[claim.key, claim]] : []))).values()];
  const stored = claims.length > 0 ? await transaction.lock(layout.ref, claims) : [];
  const holders = new Map(claims.map(({ key }, i) => [key, stored[i] && decodeClaim(stored[i]).key]));

  for (const { index, row, place, entry, claim, adds } of steps) {
    put({ key: entry, hash: place.hash }, adds ? EMPTY_VALUE : null);
    if (!claim) continue;
    if ((holders.get(claim.key) ?? place.key) === place.key) {
      holders.set(claim.key, adds ? place.key : undefined);
      put(claim, adds ? encodeClaim(place) : null);
    } else if (adds) {
      put(duplicateRecord(index, layout), Buffer.from(index.describe(row)));
    }
  }
  return mutations;
}

/** A row enters an index, or leaves it. */
interface Step {
  readonly index: IndexLayout;
  readonly row: Row;
  readonly place: PlacedKey;
  readonly entry: Key;
  readonly claim: PlacedKey | undefined;
  readonly adds: boolean;
}

function stepsOf(change: RowChange, index: IndexLayout, layout: TableLayout): Step[] {
  const step = (stored: Row, adds: boolean): Step => {
    const row = stored.slice();
    for (const [i, value] of layout.comingValues.entries()) row[layout.table.columns.length + i] = value;
    const place = layout.place(row);
    return { index, row, place, entry: index.entryKey(row, place.key), claim: index.claim(row), adds };
  };
  const leaving = change.old && step(change.old, false);
  const entering = change.row && step(change.row, true);
  if (leaving?.entry === entering?.entry && leaving?.claim?.key === entering?.claim?.key) return [];
  return [leaving, entering].filter((each) => each !== undefined);
}
