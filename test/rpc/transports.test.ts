import assert from 'node:assert/strict';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { describe, type TestContext, test } from 'node:test';
import { Client, credentials } from '@grpc/grpc-js';
import { readClusterTls } from '../../cli/cluster-tls.js';
import { Frame, FrameKind } from '../../proto/rpc.js';
import { errors } from '../../shared/errors/index.js';
import { GrpcTransport } from '../../shared/rpc/grpc.js';
import { linkMethod } from '../../shared/rpc/grpc-connection.js';
import { LocalTransport } from '../../shared/rpc/local.js';
import { type Lane, Refusal } from '../../shared/rpc/transport.js';
import { Cancellation } from '../../shared/runtime/cancellation.js';
import { deferred } from '../../shared/runtime/deferred.js';
import { silentLogger as logger } from '../../shared/runtime/logger.js';
import { systemRuntime as runtime, sleep } from '../../shared/runtime/runtime.js';
import { StartupError } from '../../shared/runtime/startup-error.js';
import { Sandbox } from '../deploy/sandbox.js';

const methodOn = (id: number, lane: Lane) => ({ id, name: `test.${id}`, lane, request: Frame, response: Frame });
const echo = methodOn(100, 'calls');
const other = methodOn(101, 'calls');
const patiently = { timeoutMs: 60_000 };
const note = (callId: number, payload = Buffer.alloc(0)) => ({ kind: FrameKind.REQUEST, callId, methodId: 0, payload });

function transport(t: TestContext, options = {}) {
  const rpc = new GrpcTransport({ runtime, logger, ...options });
  t.after(() => rpc.close());
  return rpc;
}

async function grpcPair(t: TestContext, serverOptions = {}, clientOptions = serverOptions) {
  const server = transport(t, serverOptions);
  server.handle(echo, (request) => request);
  return { server, client: transport(t, clientOptions), address: await server.listen('127.0.0.1:0') };
}

function clusterTls(t: TestContext) {
  const sandbox = new Sandbox();
  t.after(() => sandbox.close());
  const file = (name: string) => `${sandbox.secrets}/${name}`;
  return readClusterTls({ clusterCa: file('ca.crt'), clusterCert: file('tls.crt'), clusterKey: file('tls.key') });
}

async function localPair(t: TestContext) {
  const rpc = new LocalTransport(runtime);
  t.after(() => rpc.close());
  rpc.handle(echo, (request) => request);
  return { server: rpc, client: rpc, address: 'here' };
}

/** Makes `other` hang until it is cancelled. */
function hang(server) {
  const [started, cancelled] = [deferred(), deferred<Error>()];
  server.handle(other, (_request, cancellation) => {
    started.resolve();
    cancellation.onCancel(cancelled.resolve);
    return new Promise(() => {});
  });
  return { started: started.promise, cancelled: cancelled.promise };
}

/** A relay that can stop passing bytes on, as a partition does. */
async function relayTo(t: TestContext, address: string) {
  const sockets: Socket[] = [];
  const relay = createServer((inner) => {
    const outer = connect(Number(address.split(':')[1]), '127.0.0.1');
    for (const socket of [inner, outer]) sockets.push(socket.on('error', () => {}));
    inner.pipe(outer).pipe(inner);
  }).listen(0, '127.0.0.1');
  await once(relay, 'listening');
  t.after(() => {
    for (const socket of sockets) socket.destroy();
    relay.close();
  });
  const freeze = () => {
    for (const socket of sockets) socket.unpipe().pause();
  };
  return { address: `127.0.0.1:${(relay.address() as AddressInfo).port}`, freeze };
}

async function callUntilAnswered(client, address: string) {
  while (!(await client.call(address, echo, note(1), patiently).catch(() => undefined))) await sleep(runtime, 10);
}

for (const [name, pair] of Object.entries({ 'in-process': localPair, gRPC: grpcPair })) {
  describe(`the ${name} transport`, { timeout: 60_000 }, () => {
    test('runs requests in order and matches answers that come out of order', async (t) => {
      const { server, client, address } = await pair(t);
      const seen: number[] = [];
      server.handle(other, async (request) => {
        seen.push(request.callId);
        await sleep(runtime, request.callId % 3);
        return request;
      });
      const ids = Array.from({ length: 2000 }, (_, i) => i + 1);
      const answers = await Promise.all(ids.map((id) => client.call(address, other, note(id), patiently)));
      assert.deepEqual(seen, ids);
      assert.deepEqual(
        answers.map((answer) => answer.callId),
        ids,
      );
    });

    test('passes on SQL errors and refusals, and makes anything else an internal error', async (t) => {
      const { server, client, address } = await pair(t);
      const thrown = [errors.duplicateEntry('1', 'PRIMARY'), new Refusal('moved', 'there'), new TypeError('oops')];
      const expected = [
        { code: 1062, sqlState: '23000', message: "Duplicate entry '1' for key 'PRIMARY'" },
        { reason: 'moved', hint: 'there' },
        { code: 1815, message: 'Internal error: oops' },
      ];
      const throwing = ({ callId }) => {
        throw thrown[callId];
      };
      for (const handler of [throwing, async (request) => throwing(request)]) {
        server.handle(other, handler);
        for (const i of [0, 1, 2]) await assert.rejects(client.call(address, other, note(i), patiently), expected[i]);
      }
    });

    test('reports a method without a handler as unreachable', async (t) => {
      const { client, address } = await pair(t);
      await assert.rejects(client.call(address, other, note(1), patiently), { kind: 'unreachable' });
    });

    test('cancels the handler when the call times out', async (t) => {
      const { server, client, address } = await pair(t);
      const { cancelled } = hang(server);
      await assert.rejects(client.call(address, other, note(1), { timeoutMs: 30 }), { kind: 'timeout' });
      await cancelled;
    });

    test('cancels the handler when the caller is cancelled', async (t) => {
      const { server, client, address } = await pair(t);
      const { started, cancelled } = hang(server);
      const options = { ...patiently, cancellation: new Cancellation() };
      const call = client.call(address, other, note(1), options);
      await started;
      options.cancellation.cancel(new Error('killed'));
      await assert.rejects(call, /killed/);
      await cancelled;
      await assert.rejects(client.call(address, echo, note(1), options), /killed/);
    });

    test('delivers one-way messages', async (t) => {
      const { server, client, address } = await pair(t);
      const arrived = deferred<number>();
      server.handle(other, (request) => {
        arrived.resolve(request.callId);
        return request;
      });
      assert.equal(client.send(address, other, note(7)), true);
      assert.equal(await arrived.promise, 7);
    });
  });
}

describe('gRPC', { timeout: 60_000 }, () => {
  test('carries 100 MB each way, while another lane goes on answering', async (t) => {
    const { server, client, address } = await grpcPair(t);
    const heartbeat = methodOn(102, 'control');
    server.handle(heartbeat, (request) => request);
    await client.call(address, heartbeat, note(1), patiently);
    const payload = Buffer.alloc(100_000_000, 'a pattern of odd length');
    const large = client.call(address, echo, note(1, payload), patiently);
    const first = await Promise.race([large, client.call(address, heartbeat, note(2), patiently)]);
    assert.equal(first.callId, 2);
    assert.ok((await large).payload.equals(payload));
  });

  test('loses open calls with the peer, refuses new ones, and reconnects when it returns', async (t) => {
    const { server, client, address } = await grpcPair(t);
    const { started, cancelled } = hang(server);
    const call = assert.rejects(client.call(address, other, note(1), patiently), { kind: 'lost' });
    await started;
    await server.close();
    await Promise.all([call, cancelled]);
    await assert.rejects(client.call(address, echo, note(1), patiently), { kind: 'unreachable' });
    assert.equal(client.send(address, echo, note(1)), false);

    const successor = transport(t);
    successor.handle(echo, (request) => request);
    await successor.listen(address);
    await callUntilAnswered(client, address);
  });

  test('cancels a handler whose caller has gone', async (t) => {
    const { server, client, address } = await grpcPair(t);
    const { started, cancelled } = hang(server);
    const call = assert.rejects(client.call(address, other, note(1), patiently), { kind: 'lost' });
    await started;
    await client.close();
    await Promise.all([call, cancelled]);
  });

  test('gives up a silent peer at both ends, but not an idle one', async (t) => {
    const { server, client, address } = await grpcPair(t, { keepAliveMs: 150 });
    const relay = await relayTo(t, address);
    const { started, cancelled } = hang(server);
    const call = client.call(relay.address, other, note(1), patiently);
    await started;
    assert.equal(await Promise.race([call, sleep(runtime, 1200)]), undefined);
    relay.freeze();
    await assert.rejects(call, { kind: 'lost', message: /silent/ });
    await cancelled;
    await callUntilAnswered(client, relay.address);
  });

  test('drops one-way messages rather than queue without bound', async (t) => {
    const { client, address } = await grpcPair(t);
    const relay = await relayTo(t, address);
    await client.call(relay.address, echo, note(1), patiently);
    relay.freeze();
    const message = note(1, Buffer.alloc(1_000_000));
    let accepted = 0;
    while (accepted < 200 && client.send(relay.address, echo, message)) await sleep(runtime, ++accepted % 2);
    assert.ok(accepted > 8 && accepted < 200, `accepted ${accepted}`);
  });

  test('with mutual TLS, admits only a peer that has a certificate from the same authority', async (t) => {
    const [own, foreign] = [clusterTls(t), clusterTls(t)];
    const same = await grpcPair(t, { tls: own });
    assert.equal((await same.client.call(same.address, echo, note(7), patiently)).callId, 7);
    // The last two trust the other side, which does not trust them.
    const pairs = [
      [own, undefined],
      [undefined, own],
      [own, { ...foreign, ca: own.ca }],
      [{ ...foreign, ca: own.ca }, own],
    ];
    for (const [serverTls, clientTls] of pairs) {
      const { client, address } = await grpcPair(t, { tls: serverTls }, { tls: clientTls });
      await assert.rejects(client.call(address, echo, note(7), patiently), { kind: 'unreachable' });
    }
  });

  test('admits only a peer with the same secret', async (t) => {
    const same = await grpcPair(t, { secret: 'herring' });
    await same.client.call(same.address, echo, note(1), patiently);
    for (const [serverSecret, clientSecret] of [
      ['herring', 'squid'],
      ['herring', undefined],
      [undefined, 'herring'],
    ]) {
      const { server, client, address } = await grpcPair(t, { secret: serverSecret }, { secret: clientSecret });
      const handler = t.mock.fn((request) => request);
      server.handle(echo, handler);
      const refusal = { kind: 'unreachable', message: /secrets differ/ };
      await assert.rejects(client.call(address, echo, note(1), patiently), refusal);
      assert.equal(handler.mock.callCount(), 0);
    }
  });

  test('refuses another protocol version, and requests before the handshake', async (t) => {
    const { address } = await grpcPair(t);
    const client = new Client(address, credentials.createInsecure(), { 'grpc.enable_http_proxy': 0 });
    t.after(() => client.close());
    const openings = [
      [{ frames: [], hello: { protocolVersion: 99, nonce: Buffer.alloc(16) } }, /protocol version 99/],
      [{ frames: [{ ...note(1), methodId: echo.id }] }, /hello/],
    ];
    for (const [packet, complaint] of openings) {
      const stream = client.makeBidiStreamRequest(linkMethod.path, linkMethod.serialize, linkMethod.deserialize);
      stream.resume().write(packet);
      const [error] = await once(stream, 'error');
      assert.match(error.details, complaint);
    }
  });

  test('keeps a call to its own address in the process', async (t) => {
    const { server, address } = await grpcPair(t);
    const request = note(1);
    assert.equal(await server.call(address, echo, request, patiently), request);
  });

  test('says in one line that a port is in use', async (t) => {
    const { address } = await grpcPair(t);
    const expected = new StartupError(`Cannot listen on ${address}: the port is in use`);
    await assert.rejects(transport(t).listen(address), expected);
  });
});
