/**
 * A graph as a file:
 *
 *   u32 length, JSON header | axes | for each segment: upper lists, nodes, keys | SHA-256 of all that
 *
 * Keys come in blocks: a u32 length in bytes, then each key as a u32 length and its bytes. Timestamps in the file mean
 * nothing. Which versions exist is for storage to say, so a checkpoint may be of any age.
 */
import { createHash } from 'node:crypto';
import type { FileHandle } from 'node:fs/promises';
import type { Key } from '../../shared/codec/keys.js';
import type { Graph } from './graph.js';
import type { Coding, Extent } from './segment.js';
import type { Shape } from './wasm.js';

/** Raise it with any change here or in the kernel's layout or coding. Older files are then rebuilt. */
const FORMAT = 1;
const CHUNK_BYTES = 1024 * 1024;
const KEYS_PER_BLOCK = 4096;
const DIGEST_BYTES = 32;

interface Header {
  readonly format: number;
  /** Says what the graph indexes. */
  readonly identity: string;
  readonly shape: Shape;
  readonly normalise: boolean;
  readonly axisCount: number;
  readonly extents: readonly Extent[];
}

function bytesOf(axis: Float32Array): Uint8Array {
  return new Uint8Array(axis.buffer, axis.byteOffset, axis.byteLength);
}

function* chunksOf(bytes: Uint8Array): Generator<Uint8Array> {
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) yield bytes.subarray(at, at + CHUNK_BYTES);
}

function withLength(bytes: Buffer): Buffer {
  const length = Buffer.alloc(4);
  length.writeUInt32LE(bytes.length);
  return Buffer.concat([length, bytes]);
}

function encodeKeys(keys: readonly Key[]): Buffer {
  const block = Buffer.allocUnsafe(keys.reduce((bytes, key) => bytes + 4 + key.length, 0));
  let at = 0;
  for (const key of keys) {
    at = block.writeUInt32LE(key.length, at);
    at += block.write(key, at, 'latin1');
  }
  return block;
}

function* decodeKeys(block: Buffer): Generator<Key> {
  for (let at = 0; at < block.length; ) {
    const start = at + 4;
    at = start + block.readUInt32LE(at);
    yield block.toString('latin1', start, at);
  }
}

/** Writes the nodes that the graph has now. Its links must hold still meanwhile. */
export async function writeGraph(file: FileHandle, graph: Graph, identity: string): Promise<void> {
  const hash = createHash('sha256');
  const copy = Buffer.allocUnsafe(CHUNK_BYTES);
  const write = async (bytes: Uint8Array) => {
    for (const chunk of chunksOf(bytes)) {
      // Lifespans go on changing, and what is written must be what was hashed.
      copy.set(chunk);
      hash.update(copy.subarray(0, chunk.length));
      await file.writeFile(copy.subarray(0, chunk.length));
    }
  };
  const { shape, normalise, axes } = graph.coding;
  const extents = graph.segments.map((segment) => segment.extent);
  const header: Header = { format: FORMAT, identity, shape, normalise, axisCount: axes.length, extents };
  await write(withLength(Buffer.from(JSON.stringify(header))));
  await write(Buffer.concat(axes.map(bytesOf)));
  for (const [index, extent] of extents.entries()) {
    const segment = graph.segments[index]!;
    for (const region of segment.regions(extent)) await write(region);
    for (let node = 0; node < extent.nodes; node += KEYS_PER_BLOCK) {
      await write(withLength(encodeKeys(segment.keys.slice(node, Math.min(extent.nodes, node + KEYS_PER_BLOCK)))));
    }
  }
  await file.writeFile(hash.digest());
}

class Reader {
  private position = 0;

  constructor(private readonly file: FileHandle) {}

  async fill(target: Uint8Array): Promise<void> {
    for (let at = 0; at < target.length; ) {
      const length = Math.min(target.length - at, CHUNK_BYTES);
      const { bytesRead } = await this.file.read(target, at, length, this.position);
      if (bytesRead === 0) throw new Error('the checkpoint is cut short');
      at += bytesRead;
      this.position += bytesRead;
    }
  }

  async bytes(length: number): Promise<Buffer> {
    const bytes = Buffer.allocUnsafe(length);
    await this.fill(bytes);
    return bytes;
  }

  async block(): Promise<Buffer> {
    return this.bytes((await this.bytes(4)).readUInt32LE());
  }
}

/** A pass of its own, so that no length is believed, and no memory taken, on the word of a damaged file. */
async function verify(file: FileHandle): Promise<void> {
  const reader = new Reader(file);
  const hash = createHash('sha256');
  const { size } = await file.stat();
  const buffer = Buffer.allocUnsafe(Math.min(size, CHUNK_BYTES));
  for (let left = size - DIGEST_BYTES; left > 0; left -= CHUNK_BYTES) {
    const chunk = buffer.subarray(0, Math.min(left, CHUNK_BYTES));
    await reader.fill(chunk);
    hash.update(chunk);
  }
  if (!hash.digest().equals(await reader.bytes(DIGEST_BYTES))) throw new Error('the checkpoint is damaged');
}

/** Gives a graph whose nodes are all unclaimed. Throws if the file is damaged, or is not of this index or format. */
export async function readGraph(file: FileHandle, identity: string, create: (coding: Coding) => Graph): Promise<Graph> {
  await verify(file);
  const reader = new Reader(file);
  const header: Header = JSON.parse((await reader.block()).toString());
  if (header.format !== FORMAT) throw new Error(`the checkpoint has format ${header.format}, not ${FORMAT}`);
  if (header.identity !== identity) throw new Error('the checkpoint is of another index');
  const axes = Array.from({ length: header.axisCount }, () => new Float32Array(header.shape.dimensions));
  for (const axis of axes) await reader.fill(bytesOf(axis));
  const graph = create({ shape: header.shape, normalise: header.normalise, axes });
  for (const extent of header.extents) {
    const segment = graph.addSegment();
    segment.restore(extent);
    for (const region of segment.regions(extent)) await reader.fill(region);
    while (segment.size < extent.nodes) for (const key of decodeKeys(await reader.block())) graph.restoreNode(key);
  }
  return graph;
}
