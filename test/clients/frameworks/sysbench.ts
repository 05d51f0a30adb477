import assert from 'node:assert/strict';
import { createConnection } from 'mariadb';
import { run } from '../../support/command.js';
import { PATIENCE, type Target } from './target.js';

const ROWS = 1000;
const TRANSACTIONS = 40;

export const sysbenchMissing = (await run('sysbench', ['--version'])).code === 0 ? false : 'sysbench is not on PATH';

export async function useSysbench(target: Target): Promise<void> {
  const { database, ...login } = target;
  const connection = Object.entries({ ...login, db: database }).map(([name, value]) => `--mysql-${name}=${value}`);
  const load = [`--table-size=${ROWS}`, '--threads=4', `--events=${TRANSACTIONS}`, '--time=0', '--rand-seed=1'];
  const sysbench = async (step: string) => {
    const { code, stdout, stderr } = await run('sysbench', ['oltp_read_write', ...connection, ...load, step]);
    assert.equal(code, 0, stdout + stderr);
    return stdout;
  };
  await sysbench('prepare');
  assert.match(await sysbench('run'), new RegExp(`transactions:\\s+${TRANSACTIONS} `));

  // Each transaction deletes a row and puts it back, and changes an indexed column.
  const client = await createConnection({ ...target, ...PATIENCE, rowsAsArray: true, bigIntAsNumber: true });
  const counts = await Promise.all(
    ['PRIMARY', 'k_1'].map((index) => client.query(`SELECT COUNT(*) FROM sbtest1 FORCE INDEX (${index}) WHERE k > 0`)),
  ).finally(() => client.end());
  assert.deepEqual(counts.flat(2), [ROWS, ROWS]);
  await sysbench('cleanup');
}
