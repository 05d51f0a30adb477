/** Replies that are sent as they are made, at the pace of the client. */
import { Readable } from 'node:stream';
import type { FastifyReply } from 'fastify';
import type { Logger } from '../../shared/runtime/logger.js';
import { Pacer } from '../../shared/runtime/pacer.js';
import { toHttpError } from './errors.js';

/** Server-sent events, each a `data:` line of JSON. A failure becomes a last event of the type `error`. */
export function sendEvents(reply: FastifyReply, events: AsyncIterable<unknown>, logger: Logger): FastifyReply {
  const frame = (event: unknown) => `data: ${JSON.stringify(event)}\n\n`;
  async function* frames() {
    try {
      for await (const event of events) yield frame(event);
    } catch (error) {
      if (!reply.raw.destroyed) yield frame({ type: 'error', message: toHttpError(error, logger).message });
    }
  }
  // The header stops nginx from holding events back.
  return reply.type('text/event-stream; charset=utf-8').header('x-accel-buffering', 'no').send(Readable.from(frames()));
}

/** A JSON array. A failure after its first item breaks the connection, so that a part is never taken for the whole. */
export function sendItems(reply: FastifyReply, items: AsyncIterable<unknown>): FastifyReply {
  async function* parts() {
    const pacer = new Pacer();
    let separator = '[';
    for await (const item of items) {
      yield separator + JSON.stringify(item);
      separator = ',';
      if (pacer.due()) await pacer.rest();
    }
    yield separator === '[' ? '[]' : ']';
  }
  return reply.type('application/json; charset=utf-8').send(Readable.from(parts()));
}
