import { Type } from '@sinclair/typebox';
import { nullable, oneOf } from '../../http/schemas.js';
import { route } from '../route.js';

const tag = 'Service';

export const serviceRoutes = [
  route({
    method: 'GET',
    path: '/',
    tag,
    summary: 'Name the API, and where it is described',
    access: 'open',
    reply: Type.Object({ name: Type.String(), docs: Type.String(), openapi: Type.String(), health: Type.String() }),
    handle: async () => ({ name: 'Rookery RAG API', docs: '/docs', openapi: '/openapi.json', health: '/health' }),
  }),

  route({
    method: 'GET',
    path: '/health',
    tag,
    summary: 'Check the database, and name the models in use',
    access: 'open',
    reply: Type.Object({
      status: Type.String(),
      database: Type.String(),
      embedding: Type.Object({ model: Type.String(), kind: oneOf(['lexical', 'semantic']) }),
      generation: nullable(Type.Object({ provider: Type.String(), model: Type.String() })),
      reranking: Type.Boolean(),
    }),
    async handle({ rag: { sql, models, settings } }) {
      await sql.query('SELECT version FROM versions LIMIT 1');
      const { generation, reranker } = settings.models;
      return {
        status: 'healthy',
        database: 'connected',
        embedding: { model: models.embedder.model, kind: models.embedder.kind },
        generation: generation ? { provider: generation.provider, model: generation.model } : null,
        reranking: reranker !== undefined,
      };
    },
  }),
];
