/** `file_paths`: files on the coordinator's own disk. None may lie outside the user's ingest directory. */
import { constants } from 'node:fs';
import { type FileHandle, open, readdir, realpath, stat } from 'node:fs/promises';
import { isAbsolute, join, relative, resolve, sep } from 'node:path';
import { limits } from '../../../shared/limits.js';
import { httpErrors } from '../../http/errors.js';
import { hasExtension, SUPPORTED_EXTENSIONS } from '../extraction/file-types.js';
import { isAdmin, type User } from '../store/users.js';
import type { IngestionSettings } from './settings.js';

function isWithin(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

export class IngestDirectory {
  private constructor(
    private readonly named: string,
    private readonly root: string,
    /** The file store, which holds other users' uploads. */
    private readonly uploads: string | undefined,
    /** The server's own directory may hold its keys. Only documents are read from there. */
    private readonly isServers: boolean,
    private readonly extensions: readonly string[],
  ) {}

  /** Only an admin falls back on the directory that the server runs in. */
  static async of(user: User, settings: IngestionSettings): Promise<IngestDirectory> {
    const { defaultDirectory, fileStorage, allowedExtensions = SUPPORTED_EXTENSIONS } = settings;
    const own = user.ingestDirectory ?? defaultDirectory;
    if (own === undefined && !isAdmin(user)) {
      throw httpErrors.forbidden(
        'You have no ingest directory. An admin can set one, or INGEST_DIRECTORY for everyone',
      );
    }
    const named = resolve(own ?? '.');
    const root = await realpath(named).catch(() => undefined);
    if (root === undefined) throw httpErrors.badRequest('Your ingest directory does not exist on this coordinator');
    const uploads = fileStorage.type === 'local' ? await realpath(fileStorage.path).catch(() => undefined) : undefined;
    return new IngestDirectory(named, root, uploads, own === undefined, allowedExtensions);
  }

  /** Hands over each file that these name. A folder stands for the supported files below it, links aside. */
  async read(
    paths: readonly string[],
    receive: (path: string, content: AsyncIterable<Buffer>) => Promise<void>,
  ): Promise<void> {
    for (const path of await this.expand(paths)) {
      const file = await this.open(path);
      await receive(path, file.createReadStream({ autoClose: false })).finally(() => file.close());
    }
  }

  /** Gives real paths. */
  private async expand(paths: readonly string[]): Promise<string[]> {
    const files = new Set<string>();
    const add = async (path: string, isFolder: boolean): Promise<void> => {
      if (!isFolder) files.add(path);
      if (files.size > limits.filesPerRequest) {
        throw httpErrors.tooLarge(`file_paths may name at most ${limits.filesPerRequest} files`);
      }
      for (const entry of isFolder ? await readdir(path, { withFileTypes: true }).catch(() => []) : []) {
        const child = join(path, entry.name);
        const isWanted = entry.isDirectory() || (entry.isFile() && hasExtension(child, this.extensions));
        if (isWanted && this.isOpen(child)) await add(child, entry.isDirectory());
      }
    };
    for (const path of paths) {
      const real = await this.resolve(path);
      const isFolder = (await stat(real)).isDirectory();
      if (!isFolder && this.isServers && !hasExtension(real, this.extensions)) {
        throw httpErrors.forbidden(`${path} is not of a supported type`);
      }
      await add(real, isFolder);
    }
    return [...files];
  }

  /** `path` is one that `expand` gave. It is checked again once open, since a link may have been put in its way. */
  private async open(path: string): Promise<FileHandle> {
    const name = relative(this.root, path);
    // Without O_NONBLOCK, opening a named pipe would wait for ever.
    const file = await open(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK).catch(() => {
      throw httpErrors.badRequest(`${name} cannot be read`);
    });
    try {
      const [opened, named] = [await file.stat(), await stat(await this.resolve(path))];
      if (opened.isFile() && opened.ino === named.ino && opened.dev === named.dev) return file;
      throw httpErrors.badRequest(`${name} is not a regular file`);
    } catch (error) {
      await file.close();
      throw error;
    }
  }

  /** A path that is outside as written is refused before the disk is asked, which would tell what exists there. */
  private async resolve(path: string): Promise<string> {
    const written = resolve(this.named, path);
    if (isWithin(this.named, written) || isWithin(this.root, written)) {
      const real = await realpath(written).catch(() => undefined);
      if (real === undefined) throw httpErrors.notFound(`File ${path}`);
      if (this.isOpen(real)) return real;
    }
    throw httpErrors.forbidden(`${path} is outside your ingest directory, or is hidden`);
  }

  private isOpen(real: string): boolean {
    const isHidden = relative(this.root, real)
      .split(sep)
      .some((name) => name.startsWith('.') || name.endsWith('.env'));
    return isWithin(this.root, real) && !isHidden && !(this.uploads !== undefined && isWithin(this.uploads, real));
  }
}
