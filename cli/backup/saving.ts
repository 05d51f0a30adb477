/** Asks a server for a backup, and keeps it. */
import { randomBytes } from 'node:crypto';
import { addAbortSignal } from 'node:stream';
import type { Connection as StreamingConnection } from 'mysql2';
import type { Connection } from 'mysql2/promise';
import { BACKUP_FORMAT, peekFrame } from '../../coordinator/backup/frames.js';
import type { Progress } from '../progress.js';
import { encodeManifest, MANIFEST, MAX_FILE_BYTES, type Manifest, type Part, sha256 } from './manifest.js';
import type { Store } from './store.js';

/** A part ends with the frame that takes it past this size. */
const PART_BYTES = 16 * 1024 * 1024;
const STATEMENT = 'SET STATEMENT max_statement_time = 0 FOR BACKUP TO CLIENT';

type FrameRow = readonly [frame: Buffer, rows: number];

export async function requireVacant(store: Store): Promise<void> {
  if (await store.read(MANIFEST, MAX_FILE_BYTES)) throw new Error('it holds a backup already; name another place');
}

/** After a failure, it takes away the parts that it wrote, as far as it can. */
export async function save(
  connection: Connection,
  store: Store,
  progress: Progress,
  signal: AbortSignal,
): Promise<Manifest> {
  const takenAt = new Date().toISOString();
  // No two runs share a name, so neither can touch the other's files.
  const run = randomBytes(8).toString('hex');
  const parts: Part[] = [];
  try {
    for await (const { bytes, rows } of inParts(receive(connection, progress, signal))) {
      const name = `${run}-${String(parts.length + 1).padStart(6, '0')}.part`;
      parts.push({ name, bytes: bytes.length, rows, sha256: sha256(bytes) });
      await store.create(name, bytes);
    }
    await requireVacant(store);
  } catch (error) {
    await removeAll(parts, store).catch(() => {});
    throw error;
  }
  // The parts stay if this fails, since it may have taken effect all the same.
  const manifest = { format: BACKUP_FORMAT, takenAt, parts };
  await store.create(MANIFEST, encodeManifest(manifest));
  return manifest;
}

async function removeAll(parts: readonly Part[], store: Store): Promise<void> {
  for (const { name } of parts) await store.remove(name);
}

/** Ends only after the backup's closing frame. The server is held back while the caller is busy. */
async function* receive(connection: Connection, progress: Progress, signal: AbortSignal): AsyncGenerator<FrameRow> {
  // Only the connection under the one with promises can stream a result.
  const streaming = (connection as unknown as { connection: StreamingConnection }).connection;
  const result = streaming.query({ sql: STATEMENT, rowsAsArray: true }).stream({ highWaterMark: 2 });
  streaming.on('error', (error) => result.destroy(error));
  let latest: Buffer | undefined;
  try {
    for await (const row of addAbortSignal(signal, result) as AsyncIterable<FrameRow>) {
      const [frame, rows] = row;
      if (!latest) progress.totalBytes = estimateIn(frame);
      latest = frame;
      progress.advance(rows, frame.length);
      yield row;
    }
  } catch (error) {
    signal.throwIfAborted();
    throw error;
  } finally {
    connection.destroy();
  }
  if (!latest || !peekFrame(latest).closing) throw new Error('the server stopped before the end of the backup');
}

function estimateIn(first: Buffer): number {
  const { opening } = peekFrame(first);
  if (opening?.format === BACKUP_FORMAT) return opening.estimatedBytes;
  throw new Error(`the server writes format ${opening?.format}, not ${BACKUP_FORMAT}; use the command of its release`);
}

async function* inParts(frames: AsyncIterable<FrameRow>): AsyncGenerator<{ bytes: Buffer; rows: number }> {
  let part = { frames: [] as Buffer[], bytes: 0, rows: 0 };
  for await (const [frame, rows] of frames) {
    if (part.bytes >= PART_BYTES) {
      yield { bytes: Buffer.concat(part.frames), rows: part.rows };
      part = { frames: [], bytes: 0, rows: 0 };
    }
    part.frames.push(frame);
    part.bytes += frame.length;
    part.rows += rows;
  }
  yield { bytes: Buffer.concat(part.frames), rows: part.rows };
}
