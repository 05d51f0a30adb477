/** A partition's share of a backup: keys as they are stored, each with the hash that places it. */
import type { StoredKey, StoredPage, StoredRequest } from '../../proto/backup.js';
import { type Key, keyAfter, SPACE_BYTES, spaceRange } from '../../shared/codec/keys.js';
import { BATCH_BYTES } from '../../shared/plan/row-size.js';
import type { Runtime } from '../../shared/runtime/runtime.js';
import { placementOf, type Versions } from '../storage/versions.js';
import { SnapshotView } from './views.js';

const PAGE_KEYS = 4096;

class PlacedView extends SnapshotView {
  /** Of the key that a scan is visiting. All versions of a key have the same. */
  hash = 0;

  protected override pass(key: Key, latest: Buffer | undefined): Buffer | undefined {
    if (latest) this.hash = placementOf(latest);
    return super.pass(key, latest);
  }
}

export function storedPage({ ts, space, start }: StoredRequest, versions: Versions, runtime: Runtime): StoredPage {
  const range = spaceRange(space);
  const view = new PlacedView(versions, ts, runtime);
  const keys: StoredKey[] = [];
  let bytes = 0;
  const last = view.scan({ start: start || range.start, end: range.end }, false, (key, value) => {
    keys.push({ key: Buffer.from(key.slice(SPACE_BYTES), 'latin1'), hash: view.hash, value: Buffer.from(value) });
    bytes += key.length + value.length;
    return keys.length < PAGE_KEYS && bytes < BATCH_BYTES;
  });
  return { keys, next: last === undefined ? '' : keyAfter(last) };
}
