import { Pulse, RaftAck, RaftMessage, SnapshotChunk } from '../../proto/raft.js';
import { type CallOptions, type Method, type Transport, TransportError } from '../../shared/rpc/transport.js';

const oneWay = { request: RaftMessage, response: RaftAck };

export const raftMethods = {
  /** Appends, which may be large, have a lane to themselves. */
  append: { id: 1, name: 'raft.append', lane: 'raft', ...oneWay },
  /** Heartbeats, votes, read-index rounds and all answers. */
  signal: { id: 2, name: 'raft.signal', lane: 'control', ...oneWay },
  /** Says nothing: sending it shows whether the peer takes connections. */
  probe: { id: 3, name: 'raft.probe', lane: 'control', request: RaftAck, response: RaftAck },
  snapshot: { id: 4, name: 'raft.snapshot', lane: 'snapshot', request: SnapshotChunk, response: RaftAck },
  pulse: { id: 5, name: 'raft.pulse', lane: 'control', request: Pulse, response: RaftAck },
} as const;

/** The other nodes, by id. The transport gathers all that one turn sends to a node into one write per lane. */
export class Peers {
  constructor(
    private readonly transport: Transport,
    private readonly addressOf: (nodeId: number) => string | undefined,
  ) {}

  /** Returns false if the message was dropped. */
  send<Request>(nodeId: number, method: Method<Request, RaftAck>, request: Request): boolean {
    const address = this.addressOf(nodeId);
    return address !== undefined && this.transport.send(address, method, request);
  }

  /** A hint only: a node that has vanished without a word does not count as down. */
  isDown(nodeId: number): boolean {
    return !this.send(nodeId, raftMethods.probe, {});
  }

  async sendChunk(chunk: SnapshotChunk, options: CallOptions): Promise<void> {
    const address = this.addressOf(chunk.to);
    if (address === undefined) throw new TransportError('unreachable', `node ${chunk.to} has no known address`);
    await this.transport.call(address, raftMethods.snapshot, chunk, options);
  }
}
