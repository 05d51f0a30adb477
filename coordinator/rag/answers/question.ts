/** From a question to a cited answer: search, perhaps rerank, then generate. */
import { type Static, type TObject, Type } from '@sinclair/typebox';
import { fields, oneOf, optional } from '../../http/schemas.js';
import type { Rag } from '../context.js';
import type { Chat } from '../models/chat.js';
import type { Reranker } from '../models/reranker.js';
import type { User } from '../store/users.js';
import { CitedAnswer, type Source } from './citations.js';
import { MetadataFilter, RERANKER_OPTIONS, topK } from './fields.js';
import { GENERATION_OPTIONS, generate, generateTokens } from './generation.js';
import { filterCondition, type Hit, type Search, searchByBoth, searchByVector, searchByWords } from './search.js';
import { Stopwatch } from './stopwatch.js';

const SEARCHES = { hybrid: searchByBoth, semantic: searchByVector, fulltext: searchByWords };

/** Fields of a request. */
export const QUESTION_OPTIONS = {
  retrieval_method: oneOf(['hybrid', 'semantic', 'fulltext'], { default: 'hybrid' }),
  top_k: topK(5),
  filter: MetadataFilter,
  reranking: optional(fields({ enabled: optional(Type.Boolean()), ...RERANKER_OPTIONS, top_k: optional(topK()) })),
  ...RERANKER_OPTIONS,
  ...GENERATION_OPTIONS,
};

/** Fields of a reply. */
export const ANSWER_FIELDS = {
  query: Type.String(),
  ...CitedAnswer.properties,
  chunks_used: Type.Integer(),
  retrieval_method: Type.String(),
  retrieval_time_ms: Type.Number(),
  generation_time_ms: Type.Number(),
};

type QuestionOptions = Static<TObject<typeof QUESTION_OPTIONS>>;
type Question = QuestionOptions & Search;

interface ChosenModels {
  readonly chat: Chat;
  readonly reranker: Reranker | undefined;
}

/** Throws whatever would keep a question with these options from being answered, before any work is done. */
export function checkQuestion({ models, settings }: Rag, options: QuestionOptions): ChosenModels {
  const { filter, reranking, model_type, model_name } = options;
  if (filter) filterCondition(filter);
  const reranks = reranking?.enabled ?? settings.models.reranker?.byDefault;
  const choice = { model_type: reranking?.model_type ?? model_type, model_name: reranking?.model_name ?? model_name };
  return { chat: models.chat(options), reranker: reranks ? models.reranker(choice) : undefined };
}

export async function answerQuestion(
  rag: Rag,
  user: User,
  question: Question,
  signal: AbortSignal,
): Promise<Static<TObject<typeof ANSWER_FIELDS>>> {
  const { chat, reranker } = checkQuestion(rag, question);
  const stopwatch = new Stopwatch();
  const sources = await findSources(rag, user, question, reranker, signal);
  const retrievalMs = stopwatch.ms;
  const answer = await generate(chat, { ...question, sources }, signal);
  return {
    query: question.query,
    ...answer,
    chunks_used: sources.length,
    retrieval_method: question.retrieval_method,
    retrieval_time_ms: retrievalMs,
    generation_time_ms: stopwatch.ms - retrievalMs,
  };
}

/** A bad question is refused at once, while the reply can still have a status. */
export function streamAnswer(rag: Rag, user: User, question: Question, signal: AbortSignal) {
  const { chat, reranker } = checkQuestion(rag, question);
  async function* events() {
    const stopwatch = new Stopwatch();
    yield { type: 'start', query: question.query };
    const sources = await findSources(rag, user, question, reranker, signal);
    yield { type: 'retrieval_complete', chunks_retrieved: sources.length, retrieval_time_ms: stopwatch.ms };
    const { count, answer } = yield* generateTokens(chat, { ...question, sources }, signal);
    yield { type: 'complete', total_time_seconds: stopwatch.seconds, tokens_generated: count, ...answer };
  }
  return events();
}

async function findSources(
  rag: Rag,
  user: User,
  question: Question,
  reranker: Reranker | undefined,
  signal: AbortSignal,
): Promise<Source[]> {
  const search = (top_k: number): Promise<Hit[]> =>
    SEARCHES[question.retrieval_method](rag, user, { ...question, top_k }, signal);
  if (!reranker) return (await search(question.top_k)).map(toSource);
  const kept = question.reranking?.top_k ?? question.top_k;
  const hits = await search(Math.ceil(Math.max(kept, question.top_k) * reranker.settings.topKMultiplier));
  const ranked = await reranker.rank(
    question.query,
    hits.map(({ content }) => content),
    signal,
  );
  return ranked.slice(0, kept).map(({ index }) => toSource(hits[index]!));
}

function toSource({ id, document_id, content, metadata: { filename, page_number } }: Hit): Source {
  return {
    text: content,
    title: String(filename),
    page_number: Number.isInteger(page_number) ? (page_number as number) : null,
    document_id,
    chunk_id: id,
  };
}
