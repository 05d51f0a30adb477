/** `/openapi.json` and `/docs`, from the schemas that check the requests. The page's assets come from this server. */
import swagger from '@fastify/swagger';
import swaggerUi from '@fastify/swagger-ui';
import { type TSchema, Type } from '@sinclair/typebox';
import type { FastifyInstance, FastifySchema } from 'fastify';
import type { Route } from './route.js';

const Refusal = Type.Object({ detail: Type.String() }, { description: 'What is wrong' });
const EventStream = Type.String({ description: 'Events, each a `data:` line of JSON with a `type`' });

export async function mountDocumentation(server: FastifyInstance, version: string): Promise<void> {
  await server.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: { title: 'Rookery RAG API', version },
      components: {
        securitySchemes: {
          password: { type: 'oauth2', flows: { password: { tokenUrl: '/token', scopes: {} } } },
          token: { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' },
        },
      },
    },
  });
  await server.register(swaggerUi, {
    routePrefix: '/docs',
    staticCSP: "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'",
    theme: { title: 'Rookery RAG API' },
    uiConfig: { layout: 'BaseLayout' },
  });
  server.get('/openapi.json', { schema: { hide: true } }, () => server.swagger());
}

export function describeRoute({ tag, summary, access, body, multipart, reply, streams }: Route): FastifySchema {
  const requests = content({
    'application/json': body,
    'multipart/form-data': multipart,
    'application/x-www-form-urlencoded': access === 'login' ? body : undefined,
  });
  const replies = content({
    'application/json': reply,
    'text/event-stream': streams === 'events' ? EventStream : undefined,
  });
  return {
    tags: [tag],
    summary: access === 'admin' ? `${summary} (admins only)` : summary,
    security: access === 'user' || access === 'admin' ? [{ password: [] }, { token: [] }] : [],
    ...((body ?? multipart) && { body: requests }),
    response: { 200: { description: 'Done', ...replies }, default: Refusal },
  };
}

function content(schemas: Record<string, TSchema | undefined>): { content: object } {
  const given = Object.entries(schemas).filter(([, schema]) => schema);
  return { content: Object.fromEntries(given.map(([type, schema]) => [type, { schema }])) };
}
