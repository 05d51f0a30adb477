import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { openDataDirectory } from '../../datanode/storage/data-directory.js';
import { StartupError } from '../../shared/runtime/startup-error.js';

const folder = fs.mkdtempSync(join(tmpdir(), 'rookery-directory-'));
after(() => fs.rmSync(folder, { recursive: true }));
const newFolder = () => fs.mkdtempSync(join(folder, 'data-'));

async function filledDirectory(): Promise<string> {
  const path = newFolder();
  const directory = await openDataDirectory(path);
  for (const disk of [directory.logDisk, directory.stateDisk]) {
    await disk.write(Array.from({ length: 2000 }, (_, i) => [`key ${i}`, Buffer.alloc(i % 50 ? 100 : 5000, 'v')]));
  }
  await directory.close();
  return path;
}

async function expectIntact(path: string): Promise<void> {
  const directory = await openDataDirectory(path);
  assert.equal(directory.stateDisk.get('key 7').length, 100);
  await directory.close();
}

async function expectRefusal(path: string, message: RegExp): Promise<void> {
  await assert.rejects(openDataDirectory(path), (error) => {
    assert.ok(error instanceof StartupError && !error.message.includes('\n'));
    assert.match(error.message, message);
    return true;
  });
}

/** Overwrites a part of the file, given in shares of its length. */
function overwrite(file: string, filler: string | number, from: number, to: number): void {
  const bytes = fs.readFileSync(file);
  fs.writeFileSync(file, bytes.fill(filler, Math.floor(bytes.length * from), Math.floor(bytes.length * to)));
}

test('a missing directory is created, and so is one on a fresh volume', async () => {
  const volume = newFolder();
  fs.mkdirSync(join(volume, 'lost+found'));
  for (const path of [join(newFolder(), 'a', 'b'), volume]) {
    const directory = await openDataDirectory(path);
    assert.deepEqual(fs.readdirSync(directory.vectorDirectory), []);
    await directory.close();
  }
});

test('a creation that was cut short starts again', async () => {
  const path = newFolder();
  for (const name of ['FORMAT.new', 'lock.mdb', 'lock.mdb-lock']) fs.writeFileSync(join(path, name), '');
  fs.writeFileSync(join(path, 'log.mdb'), 'half a header');
  await (await openDataDirectory(path)).close();
  await (await openDataDirectory(path)).close();
});

test('the lock keeps out this process and others, and dies with its holder', async (t) => {
  const path = await filledDirectory();
  const directory = await openDataDirectory(path);
  await expectRefusal(path, /is locked/);
  await directory.close();

  const script = `
    import { openDataDirectory } from '${new URL('../../datanode/storage/data-directory.js', import.meta.url)}';
    await openDataDirectory(process.argv[1]);
    console.log('open');
    process.stdin.resume();`;
  const holder = spawn(process.execPath, ['--input-type=module', '-e', script, path]);
  t.after(() => holder.kill('SIGKILL'));
  await once(holder.stdout, 'data');
  for (let i = 0; i < 2; i++) await expectRefusal(path, new RegExp(`is locked: process ${holder.pid} `));
  holder.kill('SIGKILL');
  await once(holder, 'exit');
  await expectIntact(path);
});

test('garbage in the lock files does no harm', async () => {
  const path = await filledDirectory();
  for (const name of fs.readdirSync(path).filter((name) => name.includes('lock')))
    overwrite(join(path, name), '?', 0, 1);
  await expectIntact(path);
});

test('a folder with other files is refused and left as it was', async () => {
  const path = newFolder();
  fs.writeFileSync(join(path, 'thesis.txt'), 'mine');
  await expectRefusal(path, /is not a Rookery data directory/);
  assert.deepEqual(fs.readdirSync(path), ['thesis.txt']);
  await expectRefusal(join(path, 'thesis.txt'), /Cannot use the data directory/);
});

test('a directory that cannot be written is refused', { skip: !process.getuid?.() }, async () => {
  const path = await filledDirectory();
  fs.chmodSync(join(path, 'log.mdb'), 0o444);
  await expectRefusal(path, /permission denied/);
});

test('a newer, unreadable or missing format is refused', async () => {
  const path = await filledDirectory();
  fs.writeFileSync(join(path, 'FORMAT'), 'rookery 2\n');
  await expectRefusal(path, /has format 2, and this version of Rookery reads only format 1/);
  fs.writeFileSync(join(path, 'FORMAT'), '');
  await expectRefusal(path, /damaged: FORMAT is unreadable/);
  fs.rmSync(join(path, 'FORMAT'));
  await expectRefusal(path, /damaged: FORMAT is missing/);
});

const injuries: Record<string, (file: string) => void> = {
  missing: (file) => fs.rmSync(file),
  empty: (file) => fs.truncateSync(file, 0),
  'cut to its header': (file) => fs.truncateSync(file, 8192),
  'cut in half': (file) => fs.truncateSync(file, Math.floor(fs.statSync(file).size / 2)),
  'short of its last bytes': (file) => fs.truncateSync(file, fs.statSync(file).size - 100),
  zeroed: (file) => overwrite(file, 0, 0, 1),
  'all garbage': (file) => overwrite(file, 'garbage', 0, 1),
  'zeroed in the middle': (file) => overwrite(file, 0, 0.4, 0.5),
  'garbage in the middle': (file) => overwrite(file, 'garbage', 0.4, 0.5),
};

for (const [injury, inflict] of Object.entries(injuries)) {
  test(`a database file that is ${injury} is refused`, async () => {
    const path = await filledDirectory();
    for (const name of ['state.mdb', 'log.mdb']) {
      inflict(join(path, name));
      await expectRefusal(path, new RegExp(`is damaged: ${name} `));
    }
  });
}
