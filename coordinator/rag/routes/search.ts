import { Type } from '@sinclair/typebox';
import { limits } from '../../../shared/limits.js';
import { httpErrors } from '../../http/errors.js';
import { fields, Id, JsonObject, nullable, optional } from '../../http/schemas.js';
import { DocumentIds, MetadataFilter, Query, RERANKER_OPTIONS, topK } from '../answers/fields.js';
import { DEFAULT_FUSION_K, searchByBoth, searchByVector, searchByWords } from '../answers/search.js';
import { DEFAULT_WEIGHTS } from '../models/reranker.js';
import { route } from '../route.js';

const common = { method: 'POST', tag: 'Search', access: 'user' } as const;
const SEARCH_FIELDS = { query: Query, document_ids: optional(DocumentIds), filter: MetadataFilter };
const HIT_FIELDS = {
  id: Type.String({ description: "The chunk's" }),
  document_id: Id,
  chunk_index: Type.Integer(),
  source: Type.String(),
  content: Type.String(),
  metadata: JsonObject,
};
const Distance = Type.Number({ description: 'Cosine distance: smaller is better' });
const Score = Type.Number({ description: 'Full-text relevance: larger is better' });
const CallersId = Type.Unsafe<string | number>({ type: ['string', 'integer'] });

export const searchRoutes = [
  route({
    ...common,
    path: '/retrieve',
    summary: 'Find the chunks whose vectors are nearest to that of the query',
    body: fields({ ...SEARCH_FIELDS, top_k: topK(20) }),
    reply: Type.Array(Type.Object({ ...HIT_FIELDS, distance: Distance })),
    handle: ({ rag, user, body, signal }) => searchByVector(rag, user, body, signal),
  }),

  route({
    ...common,
    path: '/search',
    summary: 'Find chunks by their words',
    body: fields({ ...SEARCH_FIELDS, top_k: topK(10) }),
    reply: Type.Array(Type.Object({ ...HIT_FIELDS, score: Score })),
    handle: ({ rag, user, body }) => searchByWords(rag, user, body),
  }),

  route({
    ...common,
    path: '/hybrid_search',
    summary: 'Search both ways, and fuse the ranks',
    body: fields({
      ...SEARCH_FIELDS,
      top_k: topK(20),
      k: Type.Integer({ minimum: 0, maximum: limits.fusionK, default: DEFAULT_FUSION_K }),
      provider: optional(Type.String({ maxLength: 100, description: 'Must be the configured one' })),
      model: optional(Type.String({ maxLength: 200, description: 'Must be the configured one' })),
    }),
    reply: Type.Array(
      Type.Object({
        ...HIT_FIELDS,
        distance: nullable(Distance),
        score: Score,
        fused_score: Type.Number({ description: 'What the hits are ordered by' }),
      }),
    ),
    handle({ rag, user, body, signal }) {
      rag.models.requireEmbedder(body.provider, body.model);
      return searchByBoth(rag, user, body, signal);
    },
  }),

  route({
    ...common,
    path: '/rerank',
    summary: 'Order some texts by how well they answer a query',
    body: fields({
      query: Query,
      documents: Type.Array(Type.String({ maxLength: limits.sourceChars }), {
        minItems: 1,
        maxItems: limits.hitsPerSearch,
      }),
      doc_ids: optional(Type.Array(CallersId, { description: 'By default their positions, from 0' })),
      metadata: optional(Type.Array(nullable(JsonObject))),
      top_k: optional(topK()),
      ...RERANKER_OPTIONS,
      api_key: optional(
        Type.String({ pattern: '^[!-~]*$', maxLength: 1000, description: 'By default RERANKING_API_KEY' }),
      ),
      alpha: Type.Number({ minimum: 0, maximum: 1, default: DEFAULT_WEIGHTS.alpha }),
      beta: Type.Number({ minimum: 0, maximum: 1, default: DEFAULT_WEIGHTS.beta }),
    }),
    reply: Type.Array(
      Type.Object({
        doc_id: Type.Unknown({ description: 'As it was given' }),
        text: Type.String(),
        score: Type.Number(),
        rank: Type.Integer({ description: 'From 1' }),
        metadata: JsonObject,
      }),
    ),
    async handle({ rag, body, signal }) {
      const { query, documents, doc_ids, metadata, top_k } = body;
      if ([doc_ids, metadata].some((list) => list && list.length !== documents.length)) {
        throw httpErrors.invalid('doc_ids and metadata must have an item for each of the documents');
      }
      const ranked = await rag.models.reranker(body).rank(query, documents, signal, body);
      return ranked.slice(0, top_k ?? undefined).map(({ index, score }, place) => ({
        doc_id: doc_ids?.[index] ?? index,
        text: documents[index]!,
        score,
        rank: place + 1,
        metadata: metadata?.[index] ?? {},
      }));
    },
  }),
];
