/**
 * `rookery backup`, `restore` and `verify`: the files of a backup, and an ordinary client connection.
 *
 * The server makes and reads a stream of frames (coordinator/backup/). This side cuts it into parts, and writes their
 * sizes and checksums to a manifest last of all. So a place without a manifest holds no backup, and one with a manifest
 * is never written to again. One part is in memory at a time.
 */
import { type ClientOptions, connect } from '../client.js';
import { Progress, rowCount } from '../progress.js';
import { load, verify } from './loading.js';
import { type Manifest, readManifest, totalOf } from './manifest.js';
import { requireVacant, save } from './saving.js';
import { openStore, type Store, type StoreOptions } from './store.js';

/** Each of the commands prints its outcome, and returns the exit code. */
export function runBackup(location: string, options: ClientOptions & StoreOptions): Promise<number> {
  return reporting(location, options, async (store, progress) => {
    await requireVacant(store);
    const connection = await connect(options);
    const interruption = new AbortController();
    for (const signal of ['SIGINT', 'SIGTERM']) {
      process.once(signal, () => interruption.abort(new Error('interrupted, so no backup was made')));
    }
    progress.begin('Backing up.', 0);
    return `Backed up ${contents(await save(connection, store, progress, interruption.signal))} to ${location}.`;
  });
}

export function runRestore(location: string, options: ClientOptions & StoreOptions): Promise<number> {
  return reporting(location, options, async (store, progress) => {
    const manifest = await readManifest(store);
    const connection = await connect(options, true);
    await load(manifest, store, connection, progress).finally(() => connection.destroy());
    return `Restored ${contents(manifest)}, as of ${manifest.takenAt}.`;
  });
}

export function runVerify(location: string, options: StoreOptions): Promise<number> {
  return reporting(location, options, async (store, progress) => {
    const manifest = await readManifest(store);
    await verify(manifest, store, progress);
    return `The backup is whole: ${contents(manifest)}, as of ${manifest.takenAt}.`;
  });
}

async function reporting(
  location: string,
  options: StoreOptions,
  work: (store: Store, progress: Progress) => Promise<string>,
): Promise<number> {
  const progress = new Progress();
  try {
    const outcome = await work(await openStore(location, options), progress);
    progress.stop();
    process.stdout.write(`${outcome}\n`);
    return 0;
  } catch (error) {
    progress.stop();
    process.stderr.write(`rookery: ${location}: ${(error as Error).message}\n`);
    return 1;
  }
}

function contents(manifest: Manifest): string {
  return `${rowCount(totalOf(manifest, 'rows'))} (${(totalOf(manifest, 'bytes') / 2 ** 20).toFixed(1)} MiB)`;
}
