import { type FrontEndOptions, startFrontEnd } from './front-end.js';
import { type NetworkOptions, openTransport } from './network.js';
import type { Host, Listening } from './service.js';

/** `rookery coordinator`. Waits until the cluster exists. */
export function startCoordinator(options: FrontEndOptions & NetworkOptions, host: Host): Promise<Listening> {
  return startFrontEnd(options, host, async () => ({
    join: options.join,
    transport: openTransport(options.clusterSecret, host),
  }));
}
