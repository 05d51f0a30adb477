/** Turns the declared routes into fastify's. */
import { setMaxListeners } from 'node:events';
import cors from '@fastify/cors';
import multipart from '@fastify/multipart';
import type { FastifyInstance, FastifyRequest, RouteOptions } from 'fastify';
import { httpErrors } from '../http/errors.js';
import { checkOrigin, type OriginPolicy } from '../http/origin.js';
import { sendEvents, sendItems } from '../http/streams.js';
import { validated } from '../http/validation.js';
import type { Rag } from './context.js';
import type { RagOptions } from './index.js';
import { describeRoute, mountDocumentation } from './openapi.js';
import type { Route } from './route.js';
import { ROUTES } from './routes/index.js';
import { authenticate } from './security/tokens.js';
import { isAdmin, type User } from './store/users.js';

const FORM = 'application/x-www-form-urlencoded';

interface MountOptions extends RagOptions {
  readonly origins: OriginPolicy;
  /** Throws a 503 while the API is off or starting. */
  rag(): Promise<Rag>;
}

interface Admission {
  readonly rag: Rag;
  readonly user: User | undefined;
}

export async function mountRoutes(server: FastifyInstance, options: MountOptions): Promise<void> {
  const { origins } = options.origins;
  if (origins.length > 0) {
    const methods = ['GET', 'POST', 'PATCH', 'DELETE'];
    await server.register(cors, { origin: origins.includes('*') ? '*' : [...origins], methods });
  }
  await server.register(multipart, { preservePath: true });
  server.addContentTypeParser(FORM, { parseAs: 'string' }, async (_: unknown, text: string) =>
    Object.fromEntries(new URLSearchParams(text)),
  );
  await mountDocumentation(server, options.version);
  for (const route of ROUTES) server.route(toFastify(route, options));
}

function toFastify(route: Route, options: MountOptions): RouteOptions {
  const admissions = new WeakMap<FastifyRequest, Admission>();
  return {
    method: route.method,
    url: route.path,
    schema: {
      ...(route.params && { params: route.params }),
      ...(route.query && { querystring: route.query }),
      ...(route.reply && { response: { 200: route.reply } }),
    },
    config: { swaggerTransform: ({ schema, url }) => ({ schema: { ...schema, ...describeRoute(route) }, url }) },
    // Before the body is read, so that a stranger cannot make the server take one in.
    async onRequest(request) {
      admissions.set(request, await admit(route, request, options));
    },
    async handler(request, reply) {
      const gone = new AbortController();
      setMaxListeners(0, gone.signal);
      if (reply.raw.destroyed) gone.abort();
      reply.raw.once('close', () => gone.abort());
      const { query, params } = request;
      const body = route.body && !request.isMultipart() ? validated(route.body, request.body ?? {}, 'body') : undefined;
      const result = await route.handle({
        ...admissions.get(request)!,
        body,
        query,
        params,
        request,
        signal: gone.signal,
      });
      if (!isStream(result)) return result;
      return route.streams === 'items' ? sendItems(reply, result) : sendEvents(reply, result, options.logger);
    },
  };
}

async function admit(route: Route, { headers }: FastifyRequest, options: MountOptions): Promise<Admission> {
  const { access } = route;
  if (access === 'login') checkOrigin(headers, options.origins);
  const rag = await options.rag();
  const user = access === 'user' || access === 'admin' ? await authenticate(rag, headers.authorization) : undefined;
  if (user) rag.ingestion.requests.admit(user.id);
  if (access === 'admin' && !isAdmin(user!)) throw httpErrors.forbidden('This takes the role admin');
  checkContentType(route, headers['content-type']);
  return { rag, user };
}

function checkContentType({ body, multipart, access }: Route, header = ''): void {
  const accepted = [
    ...(body ? ['application/json'] : []),
    ...(multipart ? ['multipart/form-data'] : []),
    ...(access === 'login' ? [FORM] : []),
  ];
  const type = header.split(';')[0]!.trim().toLowerCase();
  const isAcceptable = accepted.length === 0 || accepted.includes(type) || (type === '' && body);
  if (!isAcceptable) throw httpErrors.unsupportedType(`Send this request with Content-Type: ${accepted.join(' or ')}`);
}

function isStream(result: unknown): result is AsyncIterable<unknown> {
  return typeof result === 'object' && result !== null && Symbol.asyncIterator in result;
}
