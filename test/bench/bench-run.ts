/** The servers of one run of a benchmark, which are cleared up however it ends. */
import { describeMachine, stopSignal } from './run.js';
import { BenchServer, type Shape } from './servers.js';

interface Closable {
  close(): Promise<void>;
}

export class BenchRun {
  private readonly servers: Closable[] = [];

  private constructor(
    /** Ends the run between two statements. */
    readonly signal: AbortSignal,
  ) {}

  static async perform(maxMinutes: number, body: (run: BenchRun) => Promise<void>): Promise<void> {
    const run = new BenchRun(stopSignal(maxMinutes));
    console.log(describeMachine());
    try {
      await body(run);
    } catch (error) {
      throw run.signal.reason ?? error;
    } finally {
      await run.closeServers();
    }
  }

  async rookery(shape: Shape): Promise<BenchServer> {
    return this.adopt(await BenchServer.rookery(shape));
  }

  /** The MariaDB at `url`, if one is named. With `keepsTables`, its database outlives the run. */
  async peer(url: string | undefined, keepsTables = false): Promise<BenchServer | undefined> {
    if (url === undefined) return undefined;
    const peer = this.adopt(BenchServer.peer(url, keepsTables));
    await peer.requireSyncedCommits();
    return peer;
  }

  /** Rookery, and then the peer if one is named. */
  async rivals(shape: Shape, peerUrl: string | undefined): Promise<BenchServer[]> {
    const peer = await this.peer(peerUrl);
    return [await this.rookery(shape), ...(peer ? [peer] : [])];
  }

  adopt<Server extends Closable>(server: Server): Server {
    this.servers.push(server);
    return server;
  }

  async closeServers(): Promise<void> {
    await Promise.all(this.servers.splice(0).map((server) => server.close()));
  }
}
