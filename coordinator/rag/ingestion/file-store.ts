/** Where the originals of uploads are kept: a local folder, or a bucket. A location is `<user id>/<safe name>`. */
import { mkdir, open, realpath, rm, writeFile } from 'node:fs/promises';
import { dirname, extname, join } from 'node:path';
import type { S3Bucket } from '../sources/s3.js';
import type { FileStorage } from './settings.js';

export interface FileStore {
  /** What a document's `source` says. */
  address(location: string): string;
  /** Returns false, and writes nothing, if something else is there. `content` may be called again. */
  put(location: string, size: number, content: () => AsyncIterable<Buffer>, signal: AbortSignal): Promise<boolean>;
  /** It need not exist. */
  delete(location: string, signal: AbortSignal): Promise<void>;
}

const MAX_STEM_BYTES = 160;
const MAX_EXTENSION_CHARS = 12;

/** A name that is one harmless path component on any system. `suffix` goes before its extension. */
export function safeName(filename: string, suffix = ''): string {
  const name = filename.replace(/[\p{Cc}\p{Cs}/\\:*?"<>|]|^\.|[. ]$/gu, '_') || '_';
  const extension = extname(name).length <= MAX_EXTENSION_CHARS ? extname(name) : '';
  const stem = Buffer.from(name.slice(0, name.length - extension.length)).toString('utf8', 0, MAX_STEM_BYTES);
  return stem + suffix + extension;
}

export function openFileStore(storage: FileStorage, timeoutMs: number): FileStore {
  if (storage.type === 'local') return new Folder(storage.path);
  const { access, prefix } = storage;
  let opened: Promise<S3Bucket> | undefined;
  const bucket = () => (opened ??= import('../sources/s3.js').then(({ S3Bucket }) => new S3Bucket(access, timeoutMs)));
  return {
    address: (location) => `s3://${access.bucket}/${prefix}${location}`,
    async put(location, size, content, signal) {
      await (await bucket()).put(prefix + location, size, content, signal);
      return true;
    },
    delete: async (location, signal) => (await bucket()).delete(prefix + location, signal),
  };
}

class Folder implements FileStore {
  constructor(private readonly root: string) {}

  address(location: string): string {
    return join(this.root, location);
  }

  async put(location: string, _size: number, content: () => AsyncIterable<Buffer>): Promise<boolean> {
    await mkdir(dirname(this.address(location)), { recursive: true, mode: 0o700 });
    // Exclusive creation neither overwrites a file nor follows a link.
    const file = await open(await this.confined(location), 'wx', 0o600).catch(unless('EEXIST'));
    if (!file) return false;
    try {
      await writeFile(file, content());
    } finally {
      await file.close();
    }
    return true;
  }

  async delete(location: string): Promise<void> {
    const path = await this.confined(location).catch(unless('ENOENT'));
    if (path !== undefined) await rm(path, { force: true });
  }

  private async confined(location: string): Promise<string> {
    const path = join(await realpath(this.root), location);
    if ((await realpath(dirname(path))) !== dirname(path)) throw new Error(`${dirname(path)} is a symbolic link`);
    return path;
  }
}

function unless(code: string): (error: NodeJS.ErrnoException) => undefined {
  return (error) => {
    if (error.code !== code) throw error;
  };
}
