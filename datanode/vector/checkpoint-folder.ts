import { type FileHandle, mkdir, open, readdir, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Logger } from '../../shared/runtime/logger.js';

export function checkpointName(partition: number, indexId: number, variant?: 'cosine'): string {
  return `${partition}-${indexId}${variant ? `-${variant}` : ''}.graph`;
}

/**
 * The folder of checkpoints. Operations run one at a time, in the order asked, so a replica that is opened again finds
 * what it wrote as it closed. A checkpoint is only a cache: a failure is logged, and never reaches the caller.
 */
export class CheckpointFolder {
  private lastInLine: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly directory: string,
    private readonly logger: Logger,
  ) {}

  /** Undefined if there is no such file, or `decode` throws. */
  read<T>(name: string, decode: (file: FileHandle) => Promise<T>): Promise<T | undefined> {
    return this.inTurn(name, 'ignoring a vector checkpoint', () => withFile(join(this.directory, name), 'r', decode));
  }

  /** Replaces the file in one step. Resolves to true if it did. */
  write(name: string, encode: (file: FileHandle) => Promise<void>): Promise<boolean | undefined> {
    return this.inTurn(name, 'could not write a vector checkpoint', async () => {
      const draft = join(this.directory, `${name}.draft`);
      await mkdir(this.directory, { recursive: true });
      try {
        await withFile(draft, 'w', async (file) => {
          await encode(file);
          await file.datasync();
        });
        await rename(draft, join(this.directory, name));
        return true;
      } finally {
        await rm(draft, { force: true });
      }
    });
  }

  remove(name: string): Promise<void> {
    return this.inTurn(name, 'could not remove a vector checkpoint', () => rm(join(this.directory, name)));
  }

  /** Removes a partition's files that are not wanted: drafts left by a crash, and indexes dropped while it was down. */
  sweep(partition: number, isWanted: (name: string) => boolean): Promise<void> {
    return this.inTurn(this.directory, 'could not remove old vector checkpoints', async () => {
      for (const name of await readdir(this.directory)) {
        if (name.startsWith(`${partition}-`) && !isWanted(name)) await rm(join(this.directory, name));
      }
    });
  }

  /** Resolves when everything asked for so far is done. */
  async drained(): Promise<void> {
    await this.lastInLine;
  }

  private inTurn<T>(file: string, complaint: string, action: () => Promise<T>): Promise<T | undefined> {
    const result = this.lastInLine.then(action).catch((error: NodeJS.ErrnoException) => {
      if (error.code !== 'ENOENT') this.logger.warn({ file, reason: error.message }, complaint);
      return undefined;
    });
    this.lastInLine = result;
    return result;
  }
}

async function withFile<T>(path: string, flags: string, action: (file: FileHandle) => Promise<T>): Promise<T> {
  const file = await open(path, flags);
  try {
    return await action(file);
  } finally {
    await file.close();
  }
}
