import { type FrontEndOptions, startFrontEnd } from './front-end.js';
import { type NetworkOptions, openTransport } from './network.js';
import type { Host, Listening } from './service.js';

/** Other coordinators take the new connections meanwhile, so there is no hurry. */
const DRAIN_MS = 20_000;

/** `rookery coordinator`. Waits until the cluster exists. */
export function startCoordinator(options: FrontEndOptions & NetworkOptions, host: Host): Promise<Listening> {
  return startFrontEnd({ ...options, drainMs: DRAIN_MS }, host, async () => ({
    join: options.join,
    transport: openTransport(options, host),
  }));
}
