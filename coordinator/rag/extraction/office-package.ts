/** DOCX and PPTX files are ZIP archives of XML parts, which name each other through relationships. */
import { posix } from 'node:path';
import { buffer } from 'node:stream/consumers';
import zlib from 'node:zlib';
import { type Element, isTag } from 'domhandler';
import { DomUtils, parseDocument } from 'htmlparser2';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { limits } from '../../../shared/limits.js';
import type { Properties } from './blocks.js';
import { decode } from './decoding.js';
import { damaged, encrypted, FileFailure, megabytes } from './failure.js';

export interface Relationship {
  readonly id: string;
  /** The last word of its type, such as `slide`. */
  readonly type: string;
  readonly path: string;
}

export class OfficePackage {
  private expandedBytes = 0;

  private constructor(
    private readonly archive: ZipFile,
    /** By name in lower case. */
    private readonly entries: ReadonlyMap<string, Entry>,
  ) {}

  static async open(bytes: Buffer): Promise<OfficePackage> {
    try {
      const archive = await yauzl.fromBufferPromise(bytes);
      const entries = new Map<string, Entry>();
      for await (const entry of archive.eachEntry()) entries.set(entry.fileName.toLowerCase(), entry);
      return new OfficePackage(archive, entries);
    } catch (error) {
      throw damaged('Office', error);
    }
  }

  /** The root element of a part that must exist. */
  async part(path: string): Promise<Element> {
    const entry = this.entries.get(path.toLowerCase());
    if (!entry) throw damaged('Office', `it lacks ${path}`);
    const root = parseDocument(decode(await this.unpack(entry)).text, { xmlMode: true }).children.find(isTag);
    if (!root) throw damaged('Office', `${path} is not XML`);
    return root;
  }

  /** Those of the package itself, if `path` is empty. */
  async relationships(path: string): Promise<Relationship[]> {
    const folder = posix.dirname(path);
    const list = posix.join(folder, '_rels', `${posix.basename(path)}.rels`);
    if (!this.entries.has(list.toLowerCase())) return [];
    return childrenOf(await this.part(list), 'Relationship').map(
      ({ attribs: { Id = '', Type = '', Target = '' } }) => ({
        id: Id,
        type: posix.basename(Type),
        path: posix.resolve('/', folder, Target).slice(1),
      }),
    );
  }

  async related(path: string, type: string): Promise<Element | undefined> {
    const found = (await this.relationships(path)).find((relationship) => relationship.type === type);
    return found && this.entries.has(found.path.toLowerCase()) ? this.part(found.path) : undefined;
  }

  async properties(): Promise<Properties> {
    const core = await this.related('', 'core-properties');
    const text = (name: string) => DomUtils.textContent(childrenOf(core, name)).trim() || undefined;
    return { title: text('title'), author: text('creator'), creation_date: text('created') };
  }

  /** The stated size can be relied on, because the stream fails as soon as it gives more. */
  private async unpack(entry: Entry): Promise<Buffer> {
    if (entry.isEncrypted()) throw encrypted();
    this.expandedBytes += entry.uncompressedSize;
    if (this.expandedBytes > limits.expandedFileBytes) {
      throw new FileFailure(`The file expands to more than ${megabytes(limits.expandedFileBytes)}`);
    }
    try {
      const bytes = await buffer(await this.archive.openReadStreamPromise(entry));
      // Node has had crc32 since 20.15.
      if (zlib.crc32 && zlib.crc32(bytes) !== entry.crc32) throw new Error(`${entry.fileName} fails its checksum`);
      return bytes;
    } catch (error) {
      throw damaged('Office', error);
    }
  }
}

/** Without the prefix, which each writer may choose. */
export function localName({ name }: { readonly name: string }): string {
  return name.slice(name.indexOf(':') + 1);
}

export function childrenOf(parent: Element | undefined, name?: string): Element[] {
  return parent?.children.filter(isTag).filter((child) => name === undefined || localName(child) === name) ?? [];
}

/** Follows the first child of each name. */
export function childAt(parent: Element | undefined, ...path: string[]): Element | undefined {
  return path.reduce((element, name) => childrenOf(element, name)[0], parent);
}

export function attributeOf(element: Element | undefined, name: string): string | undefined {
  return element?.attributes.find((attribute) => localName(attribute) === name)?.value;
}
