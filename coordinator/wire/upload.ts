/**
 * The exchange behind LOAD DATA LOCAL. The server names a file, and the client sends it in packets and ends with an
 * empty one. The client listens to nothing meanwhile, so even a statement that has failed must hear it out.
 */
import { errors } from '../../shared/errors/index.js';
import type { Cancellation } from '../../shared/runtime/cancellation.js';
import { Pacer } from '../../shared/runtime/pacer.js';
import type { ClientFile } from '../session/api.js';
import type { Channel } from './channel.js';
import { Marker } from './protocol.js';

export class Upload implements ClientFile {
  private ended = false;
  /** A wait for the next packet. It outlives a `read` that was cancelled. */
  private receiving: Promise<Buffer | undefined> | undefined;
  private readonly pacer = new Pacer();

  constructor(
    private readonly channel: Channel,
    name: Buffer,
    private readonly maxPacketBytes: number,
    private readonly timeoutMs: number,
  ) {
    channel.writer.begin().byte(Marker.fileRequest).bytes(name).end();
  }

  async read(cancellation: Cancellation): Promise<Buffer | undefined> {
    cancellation.throwIfCancelled();
    if (this.ended) return undefined;
    return new Promise((resolve, reject) => {
      const stopListening = cancellation.onCancel(reject);
      this.receiving = this.receive();
      this.receiving.then(resolve, reject).finally(stopListening);
    });
  }

  async close(): Promise<void> {
    try {
      await this.receiving;
      while (!this.ended) await this.receive();
    } catch {
      // The connection is closed, and the statement has an error of its own to report.
    }
  }

  private async receive(): Promise<Buffer | undefined> {
    if (this.pacer.due()) await this.pacer.rest();
    try {
      const payload = await this.channel.receiveAnswer(this.maxPacketBytes, this.timeoutMs);
      this.ended = payload.length === 0;
      return this.ended ? undefined : payload;
    } catch {
      // There is no telling where the file stops and the next command starts.
      this.channel.destroy();
      throw errors.interrupted();
    }
  }
}
