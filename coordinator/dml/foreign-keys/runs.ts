/** Cuts a batch of changes into runs, each of which can be enforced as a whole. */
import type { Key } from '../../../shared/codec/keys.js';
import type { Reference, Relations } from '../../catalog/relations.js';
import type { RowChange } from '../unfinished-indexes.js';
import { alters, keyAcross } from './keys.js';

/** What the changes of one run have done to the keys that one constraint refers to. */
class KeyHistory {
  private readonly deleted = new Set<Key>();
  /** The old and the new keys of updates. */
  private readonly moved = new Set<Key>();

  constructor(private readonly reference: Reference) {}

  /** The change deletes a row which the run's own cascade is about to delete. */
  dooms(change: RowChange): boolean {
    const { def, child } = this.reference;
    if (change.row || def.onDelete !== 'CASCADE' || !this.isOwnTable) return false;
    return has(this.deleted, keyAcross(change.old, child, child));
  }

  /** The change must not be made before the children of earlier ones have been dealt with. */
  precedes(change: RowChange): boolean {
    const { child, parent } = this.reference;
    const rows = [change.old, change.row];
    const isTouched = (key: Key | undefined) => has(this.deleted, key) || has(this.moved, key);
    if (this.isOwnTable && rows.some((row) => isTouched(keyAcross(row, child, child)))) return true;
    if (!change.old || !alters(change, parent!)) return false;
    const keys = rows.map((row) => keyAcross(row, parent!, child));
    return change.row ? keys.some(isTouched) : has(this.moved, keys[0]);
  }

  note(change: RowChange): void {
    const { child, parent } = this.reference;
    if (!change.old || !alters(change, parent!)) return;
    for (const row of [change.old, change.row]) {
      const key = keyAcross(row, parent!, child);
      if (key !== undefined) (change.row ? this.moved : this.deleted).add(key);
    }
  }

  private get isOwnTable(): boolean {
    return this.reference.child.layout === this.reference.parent!.layout;
  }
}

function has(keys: ReadonlySet<Key>, key: Key | undefined): boolean {
  return key !== undefined && keys.has(key);
}

/** `overtaken` counts the deletions that are left out, because a cascade will make them. */
export function splitIntoRuns(
  changes: readonly RowChange[],
  { fromChildren }: Relations,
): { runs: (readonly RowChange[])[]; overtaken: number } {
  if (fromChildren.length === 0 || !changes.some(({ old }) => old)) return { runs: [changes], overtaken: 0 };
  const start = () => fromChildren.map((reference) => new KeyHistory(reference));
  const runs: RowChange[][] = [[]];
  let histories = start();
  let overtaken = 0;
  /** A row that is left to the cascade keeps its unique keys until the run is over. */
  let holdsKeys = false;
  for (const change of changes) {
    if (histories.some((history) => history.dooms(change))) {
      overtaken++;
      holdsKeys = true;
    } else if ((holdsKeys && change.row) || histories.some((history) => history.precedes(change))) {
      runs.push([change]);
      histories = start();
      holdsKeys = false;
    } else {
      runs.at(-1)!.push(change);
    }
    for (const history of histories) history.note(change);
  }
  return { runs, overtaken };
}
