/** The whole cluster at one timestamp, as it is stored. */
import type { StoredKey } from '../../proto/backup.js';
import { partitionMethods } from '../../shared/cluster/methods.js';
import { LONG_CALL_MS } from '../../shared/cluster/router.js';
import type { Cancellation } from '../../shared/runtime/cancellation.js';
import { nextTurn } from '../../shared/runtime/runtime.js';
import type { Snapshot } from './api.js';
import { CatalogCache } from './catalog-cache.js';
import type { Link } from './link.js';
import { asClientError } from './participant.js';

export async function withSnapshot(link: Link, work: (snapshot: Snapshot) => Promise<void>): Promise<void> {
  const { router } = link;
  const { map } = router;
  const stamp = await link.clock.stamp();
  // Only the partitions of that very moment will do: the heirs of a later split lack what was dropped before it.
  if (router.map !== map) return withSnapshot(link, work);
  const { ts } = stamp;

  async function* pagesOf(space: number, cancellation: Cancellation): AsyncGenerator<readonly StoredKey[]> {
    const options = { timeoutMs: LONG_CALL_MS, repeatable: true, cancellation };
    for (const partition of map.partitions) {
      let start = '';
      do {
        // In-process, pages would otherwise follow each other without the event loop ever turning.
        await nextTurn(link.runtime);
        cancellation.throwIfCancelled();
        const request = { partition, ts, space, start };
        const page = await router.callReplica(partition, partitionMethods.stored, request, options);
        yield page.keys;
        start = page.next;
      } while (start);
    }
  }

  // The coordinator's own copy may be newer than the snapshot.
  const catalog = new CatalogCache(router);
  const working = catalog
    .catchUp({ ...stamp, catalogTs: ts })
    .then(() => work({ ts, catalog: catalog.records, pagesOf }));
  try {
    await link.holding(stamp, working);
  } catch (error) {
    throw asClientError(error);
  }
}
