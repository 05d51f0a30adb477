/**
 * Checks an LMDB file with plain reads, before it is mapped.
 *
 * LMDB follows the page numbers that it finds, so a truncated or overwritten file kills the process with a signal, and
 * an empty one passes for a new database. This walks the file's trees instead. It finds broken structure, not changed
 * bytes within a value. The offsets are those of LMDB's data version 2 on 64-bit, little-endian machines.
 */
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';

const MAGIC = 0xbeefc0de;
const NO_PAGE = 2n ** 64n - 1n;
const META_PAGES = 2;
const PAGE = { number: 0, flags: 18, pointerBytes: 20, headerBytes: 24 };
const META = { magic: 24, pageBytes: 48, trees: [48, 96], lastPage: 144, transaction: 152, bytes: 160 };
const TREE = { depth: 6, root: 40 };
const NODE = { flags: 4, keyBytes: 6, headerBytes: 8, overflowFlag: 1, overflowBytes: 24 };
const KIND = { branch: 1, leaf: 2, overflow: 4, mask: 15 };
/** After this long only branches are read, so that a large database still starts promptly. */
const THOROUGH_MS = 2000;

class Damage extends Error {}

function expect(condition: boolean, damage: string): void {
  if (!condition) throw new Damage(damage);
}

function numberAt(bytes: Buffer, offset: number): number {
  return Number(bytes.readBigUInt64LE(offset));
}

class FileCheck {
  private readonly fileBytes: number;
  private pageBytes = 0;
  private thoroughUntil = performance.now() + THOROUGH_MS;

  constructor(private readonly descriptor: number) {
    this.fileBytes = fstatSync(descriptor).size;
  }

  run(): void {
    const first = this.readMeta(0);
    this.pageBytes = first.readUInt32LE(META.pageBytes);
    const second = this.readMeta(this.pageBytes);
    const age = numberAt(first, META.transaction) - numberAt(second, META.transaction);
    expect(this.pageBytes >= 512 && this.pageBytes <= 65_536 && Math.abs(age) <= 1, 'has a broken header');
    const meta = age >= 0 ? first : second;
    // A sound file may end early if its last pages are free. Only a full walk tells that from a cut.
    if (!this.holds(numberAt(meta, META.lastPage), 1)) this.thoroughUntil = Number.POSITIVE_INFINITY;
    for (const tree of META.trees) {
      const root = meta.readBigUInt64LE(tree + TREE.root);
      if (root !== NO_PAGE) this.checkTree(Number(root), meta.readUInt16LE(tree + TREE.depth));
    }
  }

  private holds(firstPage: number, pages: number): boolean {
    return (firstPage + pages) * this.pageBytes <= this.fileBytes;
  }

  private read(position: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafe(length);
    expect(position + length <= this.fileBytes, 'is cut short');
    readSync(this.descriptor, bytes, 0, length, position);
    return bytes;
  }

  private readMeta(position: number): Buffer {
    const meta = this.read(position, META.bytes);
    expect(meta.readUInt32LE(META.magic) === MAGIC, 'has a broken header');
    return meta;
  }

  private readPage(number: number, kind: number, length: number): Buffer {
    const page = this.read(number * this.pageBytes, length);
    const isSound = numberAt(page, PAGE.number) === number && (page.readUInt16LE(PAGE.flags) & KIND.mask) === kind;
    expect(isSound && number >= META_PAGES, 'has a broken page');
    return page;
  }

  private checkTree(number: number, depth: number): void {
    const isLeaf = depth <= 1;
    if (isLeaf && performance.now() > this.thoroughUntil) return;
    const page = this.readPage(number, isLeaf ? KIND.leaf : KIND.branch, this.pageBytes);
    const pointersEnd = PAGE.headerBytes + page.readUInt16LE(PAGE.pointerBytes);
    expect(pointersEnd > PAGE.headerBytes && pointersEnd < page.length, 'has a broken page');
    for (let pointer = PAGE.headerBytes; pointer < pointersEnd; pointer += 2) {
      const node = PAGE.headerBytes + page.readUInt16LE(pointer);
      expect(node >= pointersEnd && node + NODE.headerBytes <= page.length, 'has a broken page');
      if (isLeaf) this.checkEntry(page, node);
      else this.checkTree(page.readUIntLE(node, 6), depth - 1);
    }
  }

  private checkEntry(page: Buffer, node: number): void {
    const valueBytes = page.readUInt32LE(node);
    const keyBytes = page.readUInt16LE(node + NODE.keyBytes);
    const value = node + NODE.headerBytes + keyBytes;
    const overflows = (page.readUInt16LE(node + NODE.flags) & NODE.overflowFlag) !== 0;
    expect(keyBytes > 0 && value + (overflows ? NODE.overflowBytes : valueBytes) <= page.length, 'has a broken page');
    if (!overflows) return;
    const firstPage = numberAt(page, value);
    expect(this.holds(firstPage, (PAGE.headerBytes + valueBytes) / this.pageBytes), 'is cut short');
    this.readPage(firstPage, KIND.overflow, PAGE.headerBytes);
  }
}

/** Completes the sentence "The file …", or returns undefined if it is sound. Nobody may be writing to it. */
export function findDamage(file: string): string | undefined {
  const descriptor = openSync(file, 'r');
  try {
    new FileCheck(descriptor).run();
    return undefined;
  } catch (error) {
    if (error instanceof Damage) return error.message;
    throw error;
  } finally {
    closeSync(descriptor);
  }
}
