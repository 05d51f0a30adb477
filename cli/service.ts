/** What the commands that keep running have in common. */
import type { Address } from '../shared/http/address.js';
import type { Logger } from '../shared/runtime/logger.js';

/** Closes what has been opened, last first, however far the start has come. */
export class Resources {
  private readonly closers: (() => unknown)[] = [];

  add<Resource extends { close(): unknown }>(resource: Resource): Resource {
    this.closers.push(() => resource.close());
    return resource;
  }

  /** A failure does not keep the rest from closing. */
  async close(): Promise<void> {
    const closeLast = this.closers.pop();
    if (!closeLast) return;
    try {
      await closeLast();
    } finally {
      await this.close();
    }
  }
}

/** What a service takes from whoever runs it. */
export interface Host {
  readonly logger: Logger;
  readonly resources: Resources;
  /** The service cannot go on safely, for instance because its disk has failed. */
  onFatal(error: Error): void;
}

/** Where a service that has started can be reached. */
export interface Listening {
  /** For SQL clients, or for other nodes in the case of a data node. */
  readonly address: Address;
  readonly httpAddress: Address | undefined;
  readonly servesRag?: boolean;
}
