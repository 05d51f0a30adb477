/**
 * A node's files:
 *
 *     FORMAT      the version of everything here; written last, so it vouches that the rest once existed
 *     log.mdb     the Raft logs
 *     state.mdb   the rows, as of some applied entry
 *     vectors/    checkpoints of vector graphs, which can be rebuilt from the rows
 *     lock.mdb    held by the running process
 */
import * as fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { StartupError } from '../../shared/runtime/startup-error.js';
import type { Disk } from './disk.js';
import { findDamage } from './lmdb-check.js';
import { LmdbDisk } from './lmdb-disk.js';
import { tryLock } from './lmdb-lock.js';

const FORMAT_VERSION = 1;
const FORMAT = 'FORMAT';
/** Present while the directory is being created: whatever else is there holds no data yet. */
const DRAFT = 'FORMAT.new';
const LOG = 'log.mdb';
const STATE = 'state.mdb';
const LOCK = 'lock.mdb';
const VECTORS = 'vectors';
const LMDB_FILES = [LOG, STATE, LOCK].flatMap((name) => [name, `${name}-lock`]);
/** What a directory may hold and still count as empty. A fresh volume comes with `lost+found`. */
const HARMLESS = [LOCK, `${LOCK}-lock`, 'lost+found', '.DS_Store', '.gitkeep'];

export interface DataDirectory {
  readonly logDisk: Disk;
  readonly stateDisk: Disk;
  readonly vectorDirectory: string;
  /** Closes both disks and releases the lock. */
  close(): Promise<void>;
}

function damaged(root: string, what: string): StartupError {
  return new StartupError(`The data directory ${root} is damaged: ${what}`);
}

function sync(path: string): void {
  // Windows cannot sync a directory, and journals its entries anyway.
  if (process.platform === 'win32' && fs.statSync(path).isDirectory()) return;
  const descriptor = fs.openSync(path, process.platform === 'win32' ? 'r+' : 'r');
  try {
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Refuses a directory that is not ours to open, without writing to it. */
function checkOwnership(root: string): void {
  const names = fs.readdirSync(root);
  if (names.includes(FORMAT)) {
    const version = /^rookery (\d+)\n$/.exec(fs.readFileSync(join(root, FORMAT), 'latin1'))?.[1];
    if (!version) throw damaged(root, `${FORMAT} is unreadable`);
    if (Number(version) !== FORMAT_VERSION) {
      throw new StartupError(
        `The data directory ${root} has format ${version}, and this version of Rookery reads only format ${FORMAT_VERSION}`,
      );
    }
  } else if (!names.includes(DRAFT)) {
    if (names.includes(LOG) || names.includes(STATE)) throw damaged(root, `${FORMAT} is missing`);
    if (names.some((name) => !HARMLESS.includes(name))) {
      throw new StartupError(`The directory ${root} is not empty, and is not a Rookery data directory`);
    }
  }
  fs.accessSync(root, fs.constants.W_OK);
  for (const name of LMDB_FILES.filter((name) => names.includes(name))) {
    if (!fs.statSync(join(root, name)).isFile()) throw damaged(root, `${name} is not a file`);
    fs.accessSync(join(root, name), fs.constants.R_OK | fs.constants.W_OK);
  }
}

async function create(root: string): Promise<void> {
  fs.writeFileSync(join(root, DRAFT), `rookery ${FORMAT_VERSION}\n`);
  for (const path of [join(root, DRAFT), root, dirname(root)]) sync(path);
  for (const file of [join(root, LOG), join(root, STATE)]) {
    fs.rmSync(file, { force: true });
    await LmdbDisk.open(file).close();
    sync(file);
  }
  sync(root);
  fs.renameSync(join(root, DRAFT), join(root, FORMAT));
  sync(root);
}

async function openLocked(root: string, unlock: () => Promise<void>): Promise<DataDirectory> {
  if (!fs.existsSync(join(root, FORMAT))) await create(root);
  for (const name of [LOG, STATE]) {
    const damage = fs.existsSync(join(root, name)) ? findDamage(join(root, name)) : 'is missing';
    if (damage) throw damaged(root, `${name} ${damage}`);
  }
  const vectorDirectory = join(root, VECTORS);
  fs.mkdirSync(vectorDirectory, { recursive: true });
  const logDisk = LmdbDisk.open(join(root, LOG));
  const stateDisk = LmdbDisk.open(join(root, STATE));
  let closing: Promise<void> | undefined;
  const close = () => {
    closing ??= Promise.all([logDisk.close(), stateDisk.close()]).then(unlock);
    return closing;
  };
  return { logDisk, stateDisk, vectorDirectory, close };
}

/** Locks, checks and opens the directory, creating it if it is missing or empty. Fails with a `StartupError`. */
export async function openDataDirectory(path: string): Promise<DataDirectory> {
  const root = resolve(path);
  let unlock: (() => Promise<void>) | undefined;
  try {
    fs.mkdirSync(root, { recursive: true, mode: 0o700 });
    checkOwnership(root);
    const lock = await tryLock(join(fs.realpathSync(root), LOCK));
    if ('holderPid' in lock) {
      throw new StartupError(`The data directory ${root} is locked: process ${lock.holderPid} is using it`);
    }
    unlock = lock.release;
    return await openLocked(root, unlock);
  } catch (error) {
    await unlock?.();
    if (error instanceof StartupError) throw error;
    throw new StartupError(`Cannot use the data directory ${root}: ${(error as Error).message}`, { cause: error });
  }
}
