import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, describe, test } from 'node:test';
import type { Disk, DiskReader, DiskWrite } from '../../datanode/storage/disk.js';
import { findDamage } from '../../datanode/storage/lmdb-check.js';
import { LmdbDisk } from '../../datanode/storage/lmdb-disk.js';
import { systemRuntime } from '../../shared/runtime/runtime.js';
import { MemoryDisk, Platter } from '../simulation/memory-disk.js';
import { World } from '../simulation/world.js';

const folder = mkdtempSync(join(tmpdir(), 'rookery-disk-'));
after(() => rmSync(folder, { recursive: true }));
let files = 0;
const newFile = () => join(folder, `${files++}.mdb`);

/** Short keys, and keys around and far past the length at which LMDB needs help, sharing long prefixes. */
function anyKey(chance: World): string {
  const stem = chance.pick(['\0', 'k', '\xff']).repeat(chance.pick([1, 1, 1, 60, 1942, 1943, 1944, 1976, 9000]));
  return stem + Array.from({ length: chance.integer(0, 3) }, () => chance.pick(['\0', 'k', '\xff'])).join('');
}

function expectSame(reader: DiskReader, model: Map<string, Buffer>, chance: World): void {
  const sorted = [...model.keys()].sort();
  for (let i = 0; i < 10; i++) {
    const [start, end] = [chance.chance(0.2) ? '' : anyKey(chance), anyKey(chance)];
    const [backward, limit, loadChance] = [chance.chance(0.5), chance.pick([1, 5, 1000]), chance.pick([0.1, 1])];
    const inRange = sorted.filter((key) => key >= start && key < end);
    const seen: string[] = [];
    reader.scan(start, end, backward, (key, load) => {
      if (chance.chance(loadChance)) assert.ok(load().equals(model.get(key)));
      const other = anyKey(chance);
      assert.deepEqual(reader.get(other), model.get(other));
      if (chance.chance(0.1)) reader.scan(other, '\xff\xff', false, () => false);
      return seen.push(key) < limit;
    });
    assert.deepEqual(seen, (backward ? inRange.reverse() : inRange).slice(0, limit));
  }
}

const disks: Record<string, () => Disk> = {
  LMDB: () => LmdbDisk.open(newFile()),
  simulated: () => new MemoryDisk(new Platter(), systemRuntime, () => 0),
};

for (const [name, openDisk] of Object.entries(disks)) {
  describe(`the ${name} disk`, () => {
    test('agrees with a sorted map, and a frozen view with the map as it was', async () => {
      const chance = new World(1);
      const disk = openDisk();
      const model = new Map<string, Buffer>();
      for (let round = 0; round < 30; round++) {
        const [frozen, frozenModel] = [disk.freeze(), new Map(model)];
        const batches = Array.from({ length: 3 }, () =>
          Array.from({ length: chance.integer(0, 8) }, (): DiskWrite => {
            const value = Buffer.alloc(chance.pick([0, 5, 3000, 40_000]), String(chance.random()));
            return [anyKey(chance), chance.chance(0.3) ? null : value];
          }),
        );
        await Promise.all(batches.map((batch) => disk.write(batch)));
        for (const [key, value] of batches.flat()) value ? model.set(key, value) : model.delete(key);
        expectSame(disk, model, chance);
        expectSame(frozen, frozenModel, chance);
        frozen.close();
      }
      await disk.close();
    });

    test('holds a value of 40 MB', async () => {
      const disk = openDisk();
      const value = Buffer.alloc(40_000_000, 'an odd pattern.');
      await disk.write([['large', value]]);
      assert.ok(disk.get('large').equals(value));
      let isEqual = false;
      disk.scan('a', 'z', false, (_key, load) => (isEqual = load().equals(value)));
      assert.ok(isEqual);
      await disk.close();
    });
  });
}

test('closing an LMDB disk finishes its writes, and churn never makes the file look damaged', async () => {
  const file = newFile();
  const chance = new World(2);
  for (let round = 0; round < 30; round++) {
    const disk = LmdbDisk.open(file);
    if (round > 0) assert.equal(disk.get('round').toString(), String(round - 1));
    const keys = Array.from({ length: chance.pick([1, 300]) }, () => `key ${chance.integer(0, 500)}`);
    void disk.write(keys.map((key) => [key, Buffer.alloc(chance.pick([10, 1500, 4072, 20_000]))]));
    void disk.write(keys.filter(() => chance.chance(0.8)).map((key) => [key, null]));
    void disk.write([['round', Buffer.from(String(round))]]);
    disk.freeze();
    await disk.close();
    await assert.rejects(disk.write([]), /closed/);
    assert.equal(findDamage(file), undefined);
  }
});

test('once a write has failed for lack of space, so does every later one', {
  skip: process.platform === 'win32',
}, () => {
  const script = `
    import { LmdbDisk } from '${new URL('../../datanode/storage/lmdb-disk.js', import.meta.url)}';
    const disk = LmdbDisk.open(process.argv[1]);
    const writes = [10, 8_000_000, 10].map((bytes) => async () => disk.write([['k' + bytes, Buffer.alloc(bytes)]]));
    for (const write of writes) console.log(await write().then(() => 'written', (error) => error.message));
    await disk.close();`;
  const limited = ['-c', 'ulimit -f 2000; exec "$@"', 'sh', process.execPath, '--input-type=module', '-e', script];
  const { stdout, status } = spawnSync('sh', [...limited, newFile()], { encoding: 'utf8' });
  assert.match(stdout, /^written\ncannot write to .*\ncannot write to .*\n$/);
  assert.equal(status, 0);
});
