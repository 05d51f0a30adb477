/** Trials of the limits on SQL connections and their commands. */
import assert from 'node:assert/strict';
import { bytes, COM, frame, RawClient, u16, u32 } from '../clients/raw-client.js';
import { eventually, startCluster } from '../support/servers.js';
import {
  expectError,
  gives,
  heavy,
  list,
  lowered,
  refused,
  type Stage,
  type Trial,
  type Trials,
  text,
  times,
} from './trial.js';

const MIB = 1024 * 1024;
const FULL_FRAME_BYTES = 2 ** 24 - 1;
/** For a bulk command: the flag that says types follow, the type TINY, and the indicator of NULL. */
const [SENDS_TYPES, TINY, NULL] = [128, 1, 1];

function sendInFrames(client: RawClient, payload: Buffer): void {
  for (let start = 0, sequence = 0; start <= payload.length; start += FULL_FRAME_BYTES) {
    client.socket.write(frame(payload.subarray(start, start + FULL_FRAME_BYTES), sequence++));
  }
}

function bulk(width: number): Trial {
  return heavy({
    async run({ server }, limit) {
      const client = await RawClient.logIn(server.port);
      await client.query(`CREATE OR REPLACE TABLE t (${list(width, (i) => `c${i} INT`)})`);
      const id = await client.prepare(`INSERT INTO t VALUES (${list(width, () => '?')})`);
      const types = times(width, () => u16(TINY));
      sendInFrames(client, bytes(COM.bulk, u32(id), u16(SENDS_TYPES), ...types, Buffer.alloc(limit + width, NULL)));
      assert.equal((await client.reply()).error, 1041);
    },
  });
}

function untilAlone({ sql }: Stage): Promise<void> {
  return eventually(async () => {
    const others = "SELECT ID FROM information_schema.PROCESSLIST WHERE DB = 'test'";
    assert.deepEqual(await sql.query(others), []);
  }, 'the connection to be closed');
}

export const connectionTrials: Trials = {
  defaultPacketBytes: heavy({
    async run({ server }, limit) {
      const client = await RawClient.logIn(server.port);
      assert.deepEqual(await client.query(`SELECT REPEAT('x', ${limit + 1})`), [[null]]);
      sendInFrames(client, Buffer.alloc(limit + 1, COM.query));
      assert.equal((await client.reply()).error, 1153);
    },
  }),
  maxPacketBytes: heavy(
    gives(
      (n) => [`SET GLOBAL max_allowed_packet = ${n + 1024}`, 'SELECT @@GLOBAL.max_allowed_packet'],
      (limit) => limit,
    ),
  ),
  connections: heavy({
    async run({ server, sql }, limit) {
      await sql.query('CREATE USER guest');
      await sql.query('GRANT SELECT ON test.* TO guest');
      const logIn = () => RawClient.logIn(server.port, { user: 'guest' });
      for (let open = 1; open < limit; open++) await logIn();
      await assert.rejects(logIn(), /1040/);
    },
  }),
  loginMs: heavy({ run: async ({ server }) => (await RawClient.open(server.port)).closed() }),
  loginPacketBytes: {
    async run({ server }, limit) {
      const client = await RawClient.open(server.port);
      client.socket.write(frame(Buffer.alloc(limit + 1), 1));
      assert.equal((await client.reply()).error, 1153);
      client.socket.destroy();
    },
  },
  preparedStatements: heavy({
    async run({ server, sql }, limit) {
      const client = await RawClient.logIn(server.port);
      client.socket.write(Buffer.concat(times(limit, () => frame(bytes(COM.prepare, 'DO 1')))));
      for (let count = 0; count < limit; count++) await client.prepareReply();
      await expectError(sql.query("PREPARE s FROM 'DO 1'"), 1461);
    },
  }),
  slowReaderMsPerMiB: lowered(1000, {
    async run(stage) {
      const client = await RawClient.logIn(stage.server.port);
      client.socket.pause();
      client.send(COM.query, "SELECT REPEAT('x', 100000) FROM seq_1_to_10000");
      await untilAlone(stage);
    },
  }),
  halfClosedMs: heavy({
    async run(stage) {
      const client = await RawClient.logIn(stage.server.port);
      client.socket.end(frame(bytes(COM.query, 'DO SLEEP(1000)')));
      await untilAlone(stage);
    },
  }),
  heldBytesPerConnection: heavy(
    refused((n) => times(Math.ceil(n / MIB), (i) => `PREPARE s${i} FROM 'DO 1 /* ${text(MIB - 100)} */'`), 1041),
  ),
  rowsPerBulk: bulk(1),
  valuesPerBulk: bulk(4),
  unavailableMs: heavy({
    async run() {
      const cluster = await startCluster();
      try {
        const sql = await cluster.connect();
        await sql.query('CREATE TABLE t (a INT)');
        await Promise.all(cluster.dataNodes.slice(1).map((node) => node.kill()));
        await expectError(sql.query('SELECT * FROM t'), 1297);
      } finally {
        await cluster.stop();
      }
    },
  }),
};
