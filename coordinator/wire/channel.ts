import type { Socket } from 'node:net';
import { type SecureContext, TLSSocket } from 'node:tls';
import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import { Cancellation } from '../../shared/runtime/cancellation.js';
import { nextTurn } from '../../shared/runtime/runtime.js';
import type { Encryption } from '../session/api.js';
import { afterReads, afterStatements } from './lockstep.js';
import { PacketSplitter } from './packet-splitter.js';
import { PacketWriter } from './packet-writer.js';

/** Reading stops while this much has arrived ahead of the running command. */
const READ_AHEAD_BYTES = 256 * 1024;
/** Output is sent when it reaches this size, without waiting for the end of the reply. */
const WRITE_BATCH_BYTES = 60 * 1024;
const MIB = 1024 * 1024;

/** The client has gone, so there is nobody to answer. */
export class Disconnected extends Error {}

/** A socket as packets, with back-pressure both ways and a deadline on every wait for the client. */
export class Channel {
  readonly writer = new PacketWriter();
  /** Fires when the socket has closed, for whatever reason. */
  readonly closed = new Cancellation();

  private readonly splitter = new PacketSplitter();
  private inputEnded = false;
  private hungUp = false;
  private flushScheduled = false;
  /** Resumes whoever waits for the socket. They check again what they were waiting for. */
  private wake: (() => void) | undefined;
  private waitDeadline = Number.POSITIVE_INFINITY;
  private timeLimit = Number.POSITIVE_INFINITY;
  private finalDeadline = Number.POSITIVE_INFINITY;

  constructor(private socket: Socket) {
    this.listen();
  }

  /** Goes on under TLS. What the client has sent since its last packet belongs to the handshake, and is never run. */
  encrypt(secureContext: SecureContext): void {
    const plain = this.socket.removeAllListeners('data').removeAllListeners('end').pause();
    plain.unshift(this.splitter.takeRest());
    this.socket = new TLSSocket(plain, { isServer: true, secureContext });
    this.listen();
  }

  /** Until this is called again, the connection ends after that time, whatever it is doing. */
  limitTime(ms: number): void {
    this.timeLimit = performance.now() + ms;
  }

  private listen(): void {
    const { socket } = this;
    socket.on('data', (chunk: Buffer) => {
      if (this.hungUp) return;
      this.splitter.push(chunk);
      if (this.splitter.queuedBytes > READ_AHEAD_BYTES) socket.pause();
      if (this.wake) afterReads(this.wake);
      this.wake = undefined;
    });
    socket.on('drain', () => this.wake?.());
    // A client may send its last commands and close at once, or it may have died while its statement waits for a
    // lock. The two look alike, so what has arrived gets a short time to finish.
    socket.on('end', () => {
      this.inputEnded = true;
      this.closeWithin(limits.halfClosedMs);
      this.wake?.();
    });
    socket.on('error', () => socket.destroy());
    socket.on('close', () => {
      this.closed.cancel(new Disconnected());
      this.wake?.();
    });
  }

  get encryption(): Encryption | undefined {
    const { socket } = this;
    if (!(socket instanceof TLSSocket)) return undefined;
    return { cipher: socket.getCipher()?.name ?? '', version: socket.getProtocol() ?? '' };
  }

  /** Whether input has arrived that has not been received. */
  get hasInput(): boolean {
    return this.splitter.queuedBytes > 0;
  }

  /** Whether the writer holds enough to be worth a `flush` in the middle of a reply. */
  get isFull(): boolean {
    return this.writer.length >= WRITE_BATCH_BYTES;
  }

  /** The packet that starts an exchange. Throws `Disconnected`, or an `SqlError` for broken framing. */
  receiveCommand(maxBytes: number, timeoutMs: number): Promise<Buffer> {
    return this.receive(0, maxBytes, timeoutMs);
  }

  /** The client's answer to what has just been written. */
  receiveAnswer(maxBytes: number, timeoutMs: number): Promise<Buffer> {
    return this.receive(this.writer.sequence, maxBytes, timeoutMs);
  }

  flush(): void {
    const { socket, writer } = this;
    if (writer.length === 0) return;
    if (socket.writable) socket.write(writer.contents());
    writer.clear(socket.writableLength > 0);
  }

  /** Flushes at the end of this turn, so that replies which are ready by then share one write. */
  flushSoon(): void {
    if (this.flushScheduled) return;
    this.flushScheduled = true;
    setImmediate(() => {
      this.flushScheduled = false;
      this.flush();
    });
  }

  /** Flushes, lets other connections run, and waits until the client has caught up. Throws if it has gone. */
  async drain(): Promise<void> {
    this.flush();
    await nextTurn();
    await this.catchUp();
  }

  /** Sends what is left and closes. Further input is read and dropped, lest a reset overtake the last reply. */
  hangUp(): void {
    this.flush();
    this.hungUp = true;
    this.socket.end().resume();
    this.closeWithin(limits.halfClosedMs);
    this.wake?.();
  }

  get remotePort(): number | undefined {
    return this.socket.remotePort;
  }

  destroy(): void {
    this.socket.destroy();
  }

  /** Called about once a second, which is cheaper than a timer for each command. */
  enforceDeadlines(now: number): void {
    if (now > Math.min(this.waitDeadline, this.timeLimit, this.finalDeadline)) this.destroy();
  }

  private async receive(sequence: number, maxBytes: number, timeoutMs: number): Promise<Buffer> {
    const { splitter, socket } = this;
    if (socket.writableNeedDrain) await this.catchUp();
    splitter.sequence = sequence;
    const deadline = performance.now() + timeoutMs;
    try {
      for (;;) {
        if (this.hungUp || this.closed.reason) throw new Disconnected();
        const payload = splitter.next(maxBytes);
        if (payload) {
          if (this.writer.length > 0) this.flushSoon();
          return payload;
        }
        if (this.inputEnded) throw new Disconnected();
        if (this.writer.length > 0) afterStatements(() => this.flush());
        if (socket.isPaused()) socket.resume();
        await this.nextEvent(deadline);
      }
    } finally {
      this.writer.sequence = splitter.sequence;
      this.waitDeadline = Number.POSITIVE_INFINITY;
    }
  }

  private async catchUp(): Promise<void> {
    const deadline = performance.now() + limits.slowReaderMsPerMiB * Math.ceil(this.socket.writableLength / MIB);
    while (this.socket.writableNeedDrain) await this.nextEvent(deadline);
    this.waitDeadline = Number.POSITIVE_INFINITY;
    if (this.socket.destroyed) throw errors.interrupted();
  }

  private nextEvent(deadline: number): Promise<void> {
    this.waitDeadline = deadline;
    return new Promise((resolve) => {
      this.wake = resolve;
    });
  }

  private closeWithin(ms: number): void {
    this.finalDeadline = Math.min(this.finalDeadline, performance.now() + ms);
  }
}
