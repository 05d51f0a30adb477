import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { PacketReader } from '../../coordinator/wire/packet-reader.js';
import { PacketSplitter } from '../../coordinator/wire/packet-splitter.js';
import { PacketWriter } from '../../coordinator/wire/packet-writer.js';
import { MAX_FRAME_BYTES } from '../../coordinator/wire/protocol.js';

const SEEDED = { seed: 20_240_601, numRuns: 200 };

/** Writes the payloads, cuts the stream into chunks of the given sizes in turn, and reads it back. */
function roundTrip(payloads: Buffer[], chunkSizes: number[]): Buffer[] {
  const writer = new PacketWriter();
  for (const payload of payloads) writer.packet(payload);
  const stream = writer.contents();
  const splitter = new PacketSplitter();
  const received: Buffer[] = [];
  for (let offset = 0, turn = 0; offset < stream.length; turn++) {
    const size = chunkSizes[turn % chunkSizes.length];
    splitter.push(stream.subarray(offset, offset + size));
    offset += size;
    for (let payload = splitter.next(2 ** 30); payload; payload = splitter.next(2 ** 30)) received.push(payload);
  }
  assert.equal(splitter.queuedBytes, 0);
  return received;
}

test('payloads survive any cutting of the stream', () => {
  const payloads = fc.array(fc.uint8Array({ maxLength: 600, size: 'max' }).map((array) => Buffer.from(array)));
  const chunkSizes = fc.array(fc.integer({ min: 1, max: 900 }), { minLength: 1 });
  fc.assert(
    fc.property(payloads, chunkSizes, (sent, sizes) => assert.deepEqual(roundTrip(sent, sizes), sent)),
    SEEDED,
  );
});

test('payloads around the frame size are cut and joined', () => {
  for (const length of [MAX_FRAME_BYTES - 1, MAX_FRAME_BYTES, 2 * MAX_FRAME_BYTES + 1]) {
    const sent = [Buffer.from('before'), Buffer.alloc(length, 'seventeen bytes!?'), Buffer.from('after')];
    const received = roundTrip(sent, [65_536]);
    assert.equal(received.length, 3);
    assert.ok(received.every((payload, index) => payload.equals(sent[index])));
  }
});

test('text and 64-bit integers are read as they were written', () => {
  const integer = fc.oneof(
    fc.maxSafeInteger(),
    fc.bigInt(2n ** 53n, 2n ** 63n - 1n),
    fc.bigInt(-(2n ** 63n), -(2n ** 53n)),
  );
  const text = fc.string({ unit: 'binary', maxLength: 120, size: 'max' });
  fc.assert(
    fc.property(integer, fc.oneof(text, fc.string()), (number, string) => {
      const reader = new PacketReader(new PacketWriter().begin().sizedText(string).integer64(number).detach());
      assert.equal(reader.sizedBytes().toString(), string);
      assert.equal(reader.integer64(false), number);
      assert.ok(reader.atEnd);
    }),
    SEEDED,
  );
});
