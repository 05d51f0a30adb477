/** The fastify instance, with what all applications have in common. */
import type { TSchema } from '@sinclair/typebox';
import { type FastifyInstance, type FastifyReply, fastify } from 'fastify';
import { limits } from '../../shared/limits.js';
import type { Logger } from '../../shared/runtime/logger.js';
import { httpErrors, toHttpError } from './errors.js';
import type { WebApplication } from './index.js';
import { parseJson, validated } from './validation.js';

export async function createServer(applications: readonly WebApplication[], logger: Logger): Promise<FastifyInstance> {
  const refuse = (error: unknown, reply: FastifyReply) => {
    // A request that is abandoned fails in all sorts of ways, none of them a fault.
    if (reply.raw.destroyed) return;
    const { status, message, headers } = toHttpError(error, logger);
    // A client that is still sending would meet a closed socket, and never read why.
    reply.removeHeader('connection').request.raw.resume();
    reply.code(status).headers(headers).type('application/json').send({ detail: message });
  };
  const server = fastify({
    bodyLimit: limits.httpBodyBytes,
    // Loading is mostly work for the CPU, so on a busy machine any deadline would be missed for no fault.
    pluginTimeout: 0,
    routerOptions: { ignoreTrailingSlash: true, maxParamLength: limits.httpPathPartChars },
    frameworkErrors: (error, _, reply) => refuse(error, reply),
  });
  server.setErrorHandler((error, _, reply) => refuse(error, reply));
  server.setNotFoundHandler(({ method, url }, reply) =>
    refuse(httpErrors.notFound(`${method} ${url.split('?')[0]}`), reply),
  );
  server.addHook('onRequest', async (_, reply) => {
    reply.headers({ 'x-content-type-options': 'nosniff', 'x-frame-options': 'DENY', 'cache-control': 'no-store' });
  });

  server.removeAllContentTypeParsers();
  server.addContentTypeParser('application/json', { parseAs: 'buffer' }, async (_: unknown, bytes: Buffer) =>
    bytes.length === 0 ? undefined : parseJson(new TextDecoder().decode(bytes), 'body'),
  );
  server.setValidatorCompiler<TSchema>(({ schema, httpPart = 'body' }) => (value) => {
    try {
      return { value: validated(schema, value ?? {}, httpPart, httpPart === 'body' ? 'json' : 'text') };
    } catch (error) {
      return { error: error as Error };
    }
  });

  for (const application of applications) server.register((scope) => application.mount(scope));
  await server.ready();
  return server;
}
