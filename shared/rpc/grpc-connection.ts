import type { Readable, Writable } from 'node:stream';
import type { ChannelCredentials, ServerCredentials } from '@grpc/grpc-js';
import { type Frame, FrameKind, type Hello, Packet } from '../../proto/rpc.js';
import type { Logger } from '../runtime/logger.js';
import { every, type Runtime } from '../runtime/runtime.js';
import type { Handshake } from './grpc-handshake.js';
import type { Codec } from './transport.js';

const MiB = 1024 * 1024;
/** A longer payload travels in pieces, so that a slow transfer still shows signs of life. */
const PACKET_BYTES = 1 * MiB;
/** What a frame counts for besides its payload. */
const FRAME_BYTES = 32;
export const MAX_PAYLOAD_BYTES = 256 * MiB;
/** A peer is given up after this many keep-alive periods without a packet. A pause of our own counts as one. */
const SILENT_PERIODS = 5;

export const NO_PAYLOAD = Buffer.alloc(0);

export function encode<Message>(codec: Codec<Message>, message: Message): Buffer {
  return codec.encode(message).finish(true);
}

export const linkMethod = {
  path: '/rookery.Link/Open',
  serialize: (packet: Packet): Buffer => encode(Packet, packet),
  deserialize: (bytes: Buffer): Packet => Packet.decode(bytes),
};

/** For clients and servers alike. */
export const streamOptions = {
  'grpc.max_receive_message_length': 4 * PACKET_BYTES,
  'grpc.enable_channelz': 0,
  'grpc-node.flow_control_window': 8 * MiB,
  'grpc-node.max_session_memory': 1024,
};

export interface LinkSettings {
  readonly runtime: Runtime;
  readonly logger: Logger;
  readonly secret: string;
  readonly clientCredentials: ChannelCredentials;
  readonly serverCredentials: ServerCredentials;
  readonly keepAliveMs: number;
}

export interface ConnectionEvents {
  /** A throw closes the connection. */
  onFrame(frame: Frame): void;
  /** Called once. `unsent` are the frames that certainly never left. */
  onClose(cause: CloseCause, reason: string, unsent: readonly Frame[]): void;
}

/** `refused` is a failed handshake or a breach of the protocol. */
export type CloseCause = 'ended' | 'silent' | 'refused';

/** One end of a gRPC stream. It gathers frames into packets, writes once per turn, and watches the peer. */
export class Connection {
  private queue: Frame[] = [];
  queuedBytes = 0;
  private isFlushDue = false;
  private pieces: Buffer[] = [];
  private piecesBytes = 0;
  private silentPeriods = 0;
  private isClosed = false;
  private readonly stopWatching: () => void;

  /** Reading pauses while more than `pauseAboveBytes` wait to be sent. Only one end of a stream may set that. */
  constructor(
    private readonly stream: Readable & Writable,
    private readonly handshake: Handshake,
    private readonly settings: LinkSettings,
    private readonly events: ConnectionEvents,
    private readonly pauseAboveBytes = Number.POSITIVE_INFINITY,
  ) {
    this.stopWatching = every(settings.runtime, settings.keepAliveMs, () => this.watch());
    stream.on('data', (packet: Packet) => this.receive(packet));
    stream.on('drain', () => {
      if (stream.isPaused()) this.silentPeriods = 0;
      this.flush();
    });
    this.greet(handshake.opening());
  }

  get isReady(): boolean {
    return this.handshake.isDone;
  }

  /** Frames arrive in the order of the calls. */
  send(kind: FrameKind, callId: number, methodId: number, payload: Buffer): void {
    if (this.isClosed) return;
    let rest = payload;
    for (; rest.length > PACKET_BYTES; rest = rest.subarray(PACKET_BYTES)) {
      this.enqueue({ kind: FrameKind.PIECE, callId: 0, methodId: 0, payload: rest.subarray(0, PACKET_BYTES) });
    }
    this.enqueue({ kind, callId, methodId, payload: rest });
    if (this.isFlushDue) return;
    this.isFlushDue = true;
    this.settings.runtime.defer(() => {
      this.isFlushDue = false;
      this.flush();
    });
  }

  close(cause: CloseCause, reason: string): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.stopWatching();
    this.events.onClose(cause, reason, this.queue.splice(0));
  }

  private enqueue(frame: Frame): void {
    this.queue.push(frame);
    this.queuedBytes += FRAME_BYTES + frame.payload.length;
  }

  private greet(hello: Hello | undefined): void {
    if (hello) this.stream.write({ frames: [], hello });
  }

  private flush(): void {
    if (this.isClosed || !this.isReady) return;
    const { queue, stream } = this;
    let next = 0;
    while (next < queue.length && !stream.writableNeedDrain) {
      const first = next;
      let bytes = 0;
      while (next < queue.length && bytes < PACKET_BYTES) bytes += FRAME_BYTES + queue[next++]!.payload.length;
      this.queuedBytes -= bytes;
      stream.write({ frames: queue.slice(first, next) });
    }
    if (next > 0) this.queue = queue.slice(next);
    if (this.queuedBytes > this.pauseAboveBytes) stream.pause();
    else if (stream.isPaused()) stream.resume();
  }

  private receive({ frames, hello }: Packet): void {
    try {
      if (this.isClosed) return;
      this.silentPeriods = 0;
      if (this.isReady) {
        for (const frame of frames) this.receiveFrame(frame);
      } else {
        if (!hello) throw new Error('the peer did not say hello');
        this.greet(this.handshake.receive(hello));
        this.flush();
      }
    } catch (error) {
      this.close('refused', (error as Error).message);
    }
  }

  private receiveFrame(frame: Frame): void {
    if (this.isClosed) return;
    if (frame.kind === FrameKind.PIECE || this.pieces.length > 0) {
      this.pieces.push(frame.payload);
      this.piecesBytes += frame.payload.length;
      if (this.piecesBytes > MAX_PAYLOAD_BYTES) throw new Error('the peer sent too long a message');
      if (frame.kind === FrameKind.PIECE) return;
      frame.payload = Buffer.concat(this.pieces);
      this.pieces = [];
      this.piecesBytes = 0;
    }
    this.events.onFrame(frame);
  }

  private watch(): void {
    if (++this.silentPeriods > SILENT_PERIODS) {
      this.close('silent', 'the peer has gone silent');
    } else if (this.isReady && !this.stream.writableNeedDrain) {
      this.stream.write({ frames: [] });
    }
  }
}
