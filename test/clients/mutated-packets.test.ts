/** Whole conversations, each with one packet damaged at random. The server may refuse them, but never by a fault. */
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { Duplex } from 'node:stream';
import { afterEach, test } from 'node:test';
import { connect as connectTls } from 'node:tls';
import fc from 'fast-check';
import { startEmbedded } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';
import { bytes, COM, frame, hex, loginPacket, type Part, RawClient, sized, u16, u32 } from './raw-client.js';

const SEED = Number(process.env.FUZZ_SEED ?? 1);
const MUTANTS = Number(process.env.FUZZ_MUTANTS ?? 60);
const LOCAL_FILES = 1 << 7;
const TLS = 1 << 11;
const ATTRIBUTES = 1 << 20;
const BULK_AND_UNIT_RESULTS = (1 << 2) | (1 << 5);

const server = await serverForFile(startEmbedded());
const check = async (sql: string) => (await RawClient.logIn(server.port)).query(sql);
await check('CREATE TABLE marks (mark VARCHAR(40), a BIGINT, b DOUBLE, c DATETIME(6), d TIME(6), e DECIMAL(9, 2))');
afterEach(async () => {
  assert.deepEqual(await check('SELECT 1'), [['1']]);
  assert.doesNotMatch(server.logs(), /unexpectedly|\n\s+at /, `seed ${SEED}`);
});

interface Packet {
  readonly payload: Buffer;
  readonly sequence: number;
}

const packet = (sequence: number, ...parts: Part[]): Packet => ({ sequence, payload: bytes(...parts) });
const command = (...parts: Part[]) => packet(0, ...parts);
const mark = (name: string) => command(COM.query, `INSERT INTO marks (mark) VALUES ('${name}')`);
const framed = (packets: readonly Packet[]) => bytes(...packets.map((each) => frame(each.payload, each.sequence)));

const attributes = sized(bytes(sized('_client_name'), sized('fuzz')));
const login = (flags = 0) =>
  bytes(loginPacket({ flags: flags | LOCAL_FILES | ATTRIBUTES, extendedFlags: BULK_AND_UNIT_RESULTS }), attributes);
const PREPARE = command(COM.prepare, 'INSERT INTO marks VALUES (?, ?, ?, ?, ?, ?)');
const TYPES = hex('fd00 0880 0500 0c00 0b00 f600');
const VALUES = [
  hex('0700000000000000'),
  hex('000000000000f83f'),
  sized(hex('e807 02 1d 17 3b 3b 40e20100')),
  sized(hex('01 02000000 03 04 05 40e20100')),
  sized('12.50'),
];
const execute = (...first: Part[]) => command(COM.execute, u32(1), 0, u32(1), 0, 1, TYPES, ...first, ...VALUES);
const bulkRow = bytes(0, sized('bulk'), ...VALUES.flatMap((value) => [0, value]));

/** What each sends after its login. Undamaged, it leaves its name in the table. */
const CONVERSATIONS: Record<string, readonly Packet[]> = {
  execute: [PREPARE, execute(sized('execute')), command(COM.reset, u32(1)), command(COM.close, u32(1))],
  'long data': [
    PREPARE,
    command(COM.longData, u32(1), u16(0), 'long '),
    command(COM.longData, u32(1), u16(0), 'data'),
    execute(),
  ],
  bulk: [PREPARE, command(COM.bulk, u32(1), u16(128 | 64), TYPES, bulkRow, 1, 2, 1, 2, 1, 2)],
  fetch: [
    command(COM.prepare, 'SELECT seq, ? FROM seq_1_to_5'),
    command(COM.execute, u32(1), 1, u32(1), 0, 1, hex('0300'), u32(7)),
    command(COM.fetch, u32(1), u32(2)),
    command(COM.fetch, u32(1), u32(9)),
    mark('fetch'),
  ],
  'change user': [
    command(COM.changeUser, 'root', 0, 0, 'test', 0, u16(45), 'mysql_native_password', 0, attributes),
    mark('change user'),
  ],
  'load data': [
    command(COM.query, "LOAD DATA LOCAL INFILE 'f' INTO TABLE marks"),
    packet(2, 'load data\t1\t1.5\t2024-02-29\t1:2:3\t\\N\nsec'),
    packet(3, 'ond\\\t\n'),
    packet(4),
  ],
  'small commands': [
    command(COM.initDb, 'test'),
    command(COM.fieldList, 'marks', 0),
    command(COM.setOption, u16(0)),
    command(COM.processKill, u32(0x7fff_fff0)),
    command(COM.statistics),
    command(COM.resetConnection),
    command(COM.ping),
    mark('small commands'),
    command(COM.quit),
  ],
};

/** At a place, it takes some bytes out and puts others in. Those that announce lengths and markers come up most. */
const edit = fc.record({
  place: fc.nat(),
  removed: fc.constantFrom(0, 1, 1, 1, 2, 8, Number.POSITIVE_INFINITY),
  added: fc.array(fc.oneof(fc.constantFrom(0, 1, 0x7f, 0x80, 0xfb, 0xfc, 0xfd, 0xfe, 0xff), fc.nat(255)), {
    maxLength: 3,
  }),
});
const MUTATIONS = fc
  .sample(fc.array(fc.noBias(edit), { minLength: 1, maxLength: 3 }), { seed: SEED, numRuns: MUTANTS })
  .map((edits) => (original: Buffer) => {
    return edits.reduce((sofar, { place, removed, added }) => {
      const at = place % (sofar.length + 1);
      return bytes(sofar.subarray(0, at), ...added, sofar.subarray(at + removed));
    }, original);
  });

/** Says it all without waiting for answers, and hangs up. */
async function say(sent: Buffer): Promise<void> {
  const client = await RawClient.open(server.port);
  client.socket.end(sent);
  await client.closed();
}

const wasMarked = async (name: string) => (await check(`SELECT 1 FROM marks WHERE mark = '${name}'`)).length > 0;

for (const [name, packets] of Object.entries(CONVERSATIONS)) {
  test(name, async () => {
    const opening = frame(login(), 1);
    await say(bytes(opening, framed(packets)));
    assert.ok(await wasMarked(name));
    for (const [index, mutate] of MUTATIONS.entries()) {
      const at = index % (packets.length + 1);
      const victim = packets[at];
      // One turn in each round damages the stream itself, headers and all.
      const sent = victim
        ? framed(packets.with(at, { ...victim, payload: mutate(victim.payload) }))
        : mutate(framed(packets));
      await say(bytes(opening, sent));
    }
  });
}

test('the login, and the answer to a switch of plugins', async () => {
  const switching = loginPacket({ plugin: 'caching_sha2_password' });
  await say(framed([packet(1, switching), packet(3), mark('switch')]));
  assert.ok(await wasMarked('switch'));
  for (const mutate of MUTATIONS) {
    await say(framed([packet(1, mutate(login())), command(COM.query, "SELECT 'é'")]));
    await say(framed([packet(1, switching), packet(3, mutate(Buffer.alloc(20)))]));
  }
});

test('the request for TLS, its first message, and the login inside it', async () => {
  const request = login(TLS).subarray(0, 32);
  const hello = await new Promise<Buffer>((write) => {
    connectTls({ socket: new Duplex({ read() {}, write }) });
  });
  const sayInTls = async (sent: Buffer) => {
    const { socket } = await RawClient.open(server.port);
    socket.write(frame(request, 1));
    const secure = connectTls({ socket, rejectUnauthorized: false });
    await once(secure, 'secureConnect');
    await once(secure.end(sent).resume(), 'close').catch(() => {});
  };
  await sayInTls(framed([packet(2, login(TLS)), mark('tls')]));
  assert.ok(await wasMarked('tls'));
  for (const mutate of MUTATIONS) {
    await say(bytes(frame(mutate(request), 1), hello));
    await say(bytes(frame(request, 1), mutate(hello)));
    await sayInTls(frame(mutate(login(TLS)), 2));
  }
});
