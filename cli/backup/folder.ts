import { mkdir, open, readFile, rm, stat } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import type { Store } from './store.js';

/** A backup holds all the data and the password hashes, so only its owner may read it. */
const FOLDER_MODE = 0o700;
const FILE_MODE = 0o600;

/** The folder is made with its first file. */
export class FolderStore implements Store {
  private readonly folder: string;

  constructor(folder: string) {
    this.folder = resolve(folder);
  }

  async read(name: string, maxBytes: number): Promise<Buffer | undefined> {
    const path = join(this.folder, name);
    try {
      if ((await stat(path)).size > maxBytes) throw new Error(`${name} is damaged: it is too large`);
      return await readFile(path);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === 'ENOENT') return undefined;
      throw code === 'ENOTDIR' ? new Error('it is not a folder') : error;
    }
  }

  async create(name: string, bytes: Buffer): Promise<void> {
    const firstMade = await mkdir(this.folder, { recursive: true, mode: FOLDER_MODE });
    const file = await open(join(this.folder, name), 'wx', FILE_MODE);
    try {
      await file.writeFile(bytes);
      await file.sync();
    } catch (error) {
      await this.remove(name);
      throw error;
    } finally {
      await file.close();
    }
    const outermost = firstMade === undefined ? this.folder : dirname(firstMade);
    for (let folder = this.folder; ; folder = dirname(folder)) {
      const handle = await open(folder);
      await handle.sync().finally(() => handle.close());
      if (folder === outermost) return;
    }
  }

  remove(name: string): Promise<void> {
    return rm(join(this.folder, name), { force: true });
  }
}
