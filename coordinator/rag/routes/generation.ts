import { type Static, Type } from '@sinclair/typebox';
import { limits } from '../../../shared/limits.js';
import { fields, optional } from '../../http/schemas.js';
import { CitedAnswer } from '../answers/citations.js';
import { DocumentIds, Query } from '../answers/fields.js';
import { GENERATION_OPTIONS, generate, generateTokens, type Prompt } from '../answers/generation.js';
import { ANSWER_FIELDS, answerQuestion, QUESTION_OPTIONS, streamAnswer } from '../answers/question.js';
import { Stopwatch } from '../answers/stopwatch.js';
import type { Chat } from '../models/chat.js';
import { route } from '../route.js';

const common = { method: 'POST', tag: 'Answers', access: 'user' } as const;

const Generation = fields({
  query: Query,
  chunks: Type.Array(Type.String({ maxLength: limits.sourceChars }), { maxItems: limits.hitsPerSearch }),
  ...GENERATION_OPTIONS,
});

const Question = fields({
  query: Query,
  document_ids: optional(DocumentIds),
  stream: Type.Boolean({ default: false }),
  ...QUESTION_OPTIONS,
});

export const generationRoutes = [
  ...['/generate', '/generate-async'].map((path) =>
    route({
      ...common,
      path,
      summary: 'Answer a question from the given texts',
      body: Generation,
      reply: CitedAnswer,
      handle: ({ rag, body, signal }) => generate(rag.models.chat(body), promptOf(body), signal),
    }),
  ),

  route({
    ...common,
    path: '/generate-stream',
    summary: 'Answer a question from the given texts, as events',
    body: Generation,
    streams: 'events',
    handle: async ({ rag, body, signal }) => generationEvents(rag.models.chat(body), promptOf(body), signal),
  }),

  route({
    ...common,
    path: '/orchestrate/generation',
    summary: 'Search the documents, and answer from what is found',
    body: Question,
    reply: Type.Object({ ...ANSWER_FIELDS, processing_time_seconds: Type.Number() }),
    streams: 'events',
    async handle({ rag, user, body, signal }) {
      if (body.stream) return streamAnswer(rag, user, body, signal);
      const stopwatch = new Stopwatch();
      return { ...(await answerQuestion(rag, user, body, signal)), processing_time_seconds: stopwatch.seconds };
    },
  }),

  route({
    ...common,
    path: '/orchestrate/generation-stream',
    summary: 'Search the documents, and answer from what is found, as events',
    body: Question,
    streams: 'events',
    handle: async ({ rag, user, body, signal }) => streamAnswer(rag, user, body, signal),
  }),
];

function promptOf({ query, chunks, citation_style }: Static<typeof Generation>): Prompt {
  const origin = { page_number: null, document_id: null, chunk_id: null };
  return {
    query,
    citation_style,
    sources: chunks.map((text, index) => ({ text, title: `Chunk ${index + 1}`, ...origin })),
  };
}

async function* generationEvents(chat: Chat, prompt: Prompt, signal: AbortSignal) {
  const stopwatch = new Stopwatch();
  yield { type: 'start', provider: chat.remote.provider, model: chat.remote.model };
  const { count, answer } = yield* generateTokens(chat, prompt, signal);
  yield { type: 'complete', duration: stopwatch.seconds, chunks_streamed: count, ...answer };
}
