/**
 * How a backup's messages follow each other. Backup format.
 *
 *     length of the message (4 bytes, big-endian) · digest (32) · a `BackupFrame`
 *
 * The digest is the SHA-256 of the digest before it, if there is one, and the message. So a frame that is changed, lost,
 * repeated or out of place shows before anything is done with it.
 */
import { createHash } from 'node:crypto';
import { BackupFrame } from '../../proto/backup.js';
import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';

/**
 * Covers the manifest, the frames, and the catalog records, keys and rows inside them. A release that changes any of
 * these raises it, and converts what has a lower one as it restores.
 */
export const BACKUP_FORMAT = 1;

const LENGTH_BYTES = 4;
const HEADER_BYTES = LENGTH_BYTES + 32;
/** A batch may end with the largest row. */
const MAX_MESSAGE_BYTES = 2 * limits.rowBytes;

class DigestChain {
  private latest = Buffer.alloc(0);

  next(message: Buffer): Buffer {
    this.latest = createHash('sha256').update(this.latest).update(message).digest();
    return this.latest;
  }
}

export class FrameWriter {
  private readonly digests = new DigestChain();

  encode(frame: BackupFrame): Buffer {
    const message = BackupFrame.encode(frame).finish();
    const length = Buffer.allocUnsafe(LENGTH_BYTES);
    length.writeUInt32BE(message.length);
    return Buffer.concat([length, this.digests.next(message), message]);
  }
}

/** Takes one whole frame, and checks nothing. */
export function peekFrame(bytes: Buffer): BackupFrame {
  return BackupFrame.decode(bytes.subarray(HEADER_BYTES));
}

/** Yields all but the closing, and ends only if the stream is whole. `read` gives pieces of any size, then undefined. */
export async function* readFrames(read: () => Promise<Buffer | undefined>): AsyncGenerator<BackupFrame> {
  const digests = new DigestChain();
  let pending: Buffer = Buffer.alloc(0);
  const take = async (count: number) => {
    const pieces = [pending];
    for (let length = pending.length; length < count; ) {
      const piece = await read();
      if (!piece) throw errors.unusableBackup('it is cut short');
      pieces.push(piece);
      length += piece.length;
    }
    const bytes = pieces.length > 1 ? Buffer.concat(pieces) : pending;
    pending = bytes.subarray(count);
    return bytes.subarray(0, count);
  };

  for (;;) {
    const header = await take(HEADER_BYTES);
    const length = header.readUInt32BE();
    if (length > MAX_MESSAGE_BYTES) throw errors.unusableBackup('it is damaged');
    const message = await take(length);
    if (!digests.next(message).equals(header.subarray(LENGTH_BYTES))) throw errors.unusableBackup('it is damaged');
    const frame = BackupFrame.decode(message);
    if (frame.closing) break;
    yield frame;
  }
  if (pending.length > 0 || (await read())) throw errors.unusableBackup('something follows its end');
}
