import type { Stamp } from '../../shared/cluster/clock.js';
import { catalogName, META_PARTITION } from '../../shared/cluster/contract.js';
import { partitionMethods } from '../../shared/cluster/methods.js';
import { QUICK, type Router } from '../../shared/cluster/router.js';

/** A coordinator's copy of the catalog. Every timestamp says when the catalog last changed, so it is never behind. */
export class CatalogCache {
  /** Replaced on each change. A record that did not change keeps its buffer. */
  records: ReadonlyMap<string, Buffer> = new Map();
  private readAtTs = 0;
  private loading: Promise<void> | undefined;

  constructor(private readonly router: Router) {}

  isBehind({ catalogTs }: Stamp): boolean {
    return catalogTs > this.readAtTs;
  }

  async catchUp(stamp: Stamp): Promise<void> {
    while (this.isBehind(stamp)) {
      this.loading ??= this.load(stamp.ts).finally(() => {
        this.loading = undefined;
      });
      await this.loading;
    }
  }

  private async load(ts: number): Promise<void> {
    const records = new Map<string, Buffer>();
    let start = '';
    do {
      const request = { partition: META_PARTITION, ts, start };
      const page = await this.router.callLeader(META_PARTITION, partitionMethods.catalog, request, QUICK);
      for (const { key, value } of page.records) {
        const name = catalogName(key);
        const known = this.records.get(name);
        records.set(name, known?.equals(value) ? known : Buffer.from(value));
      }
      start = page.next;
    } while (start);
    this.records = records;
    this.readAtTs = ts;
  }
}
