/** The file that is written last, and vouches for all the others. Backup format. */
import { createHash } from 'node:crypto';
import { BACKUP_FORMAT } from '../../coordinator/backup/frames.js';
import type { Store } from './store.js';

export const MANIFEST = 'manifest.json';
/** Of a part or the manifest. No whole one comes near it. */
export const MAX_FILE_BYTES = 256 * 1024 * 1024;

export interface Part {
  readonly name: string;
  readonly bytes: number;
  readonly rows: number;
  readonly sha256: string;
}

export interface Manifest {
  readonly format: number;
  /** When the snapshot was taken, by the clock of the machine that ran the command. */
  readonly takenAt: string;
  /** One after the other, they are the stream of frames. */
  readonly parts: readonly Part[];
}

const PART_NAME = /^\w+-\d+\.part$/;

export function sha256(bytes: Buffer | string): string {
  return createHash('sha256').update(bytes).digest('hex');
}

/** Over the values, so that a tool which lays JSON out anew does no harm. */
function checksumOf({ format, takenAt, parts }: Manifest): string {
  return sha256(
    JSON.stringify([format, takenAt, parts.map((part) => [part.name, part.bytes, part.rows, part.sha256])]),
  );
}

export function totalOf({ parts }: Pick<Manifest, 'parts'>, measure: 'bytes' | 'rows'): number {
  return parts.reduce((sum, part) => sum + part[measure], 0);
}

export function encodeManifest(manifest: Manifest): Buffer {
  return Buffer.from(`${JSON.stringify({ ...manifest, checksum: checksumOf(manifest) }, undefined, 2)}\n`);
}

export async function readManifest(store: Store): Promise<Manifest> {
  const bytes = await store.read(MANIFEST, MAX_FILE_BYTES);
  if (!bytes) throw new Error(`there is no ${MANIFEST}, so this is not a backup, or one that was never finished`);
  const manifest = parse(bytes);
  if (typeof manifest?.format === 'number' && manifest.format > BACKUP_FORMAT) {
    throw new Error(`it has format ${manifest.format}, and this release of Rookery reads up to ${BACKUP_FORMAT}`);
  }
  const listsParts = Array.isArray(manifest?.parts) && manifest.parts.every((part) => PART_NAME.test(part?.name));
  if (!listsParts || checksumOf(manifest) !== manifest.checksum) {
    throw new Error(`${MANIFEST} is damaged: it does not match its checksum`);
  }
  return manifest;
}

function parse(bytes: Buffer): (Manifest & { readonly checksum: string }) | null {
  try {
    return JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    throw new Error(`${MANIFEST} is damaged: it is not whole JSON in UTF-8`);
  }
}

/** Throws unless the part is just as it was written. */
export async function readPart(store: Store, part: Part): Promise<Buffer> {
  const { name } = part;
  const bytes = await store.read(name, MAX_FILE_BYTES);
  if (!bytes) throw new Error(`${name} is missing`);
  if (bytes.length !== part.bytes)
    throw new Error(`${name} is damaged: it has ${bytes.length} bytes, not ${part.bytes}`);
  if (sha256(bytes) !== part.sha256) throw new Error(`${name} is damaged: it does not match its checksum`);
  return bytes;
}
