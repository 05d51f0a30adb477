/** Which models there are, and where. A key alone chooses none, so no document leaves the machine by accident. */
import { StartupError } from '../../../shared/runtime/startup-error.js';
import type { Environment } from '../environment.js';

export const PROVIDERS = ['openai', 'ollama', 'vllm'] as const;
export type Provider = (typeof PROVIDERS)[number];
export const RERANKER_TYPES = ['cohere', 'hybrid'] as const;
export const BUILT_IN = 'builtin';

const OPENAI_URL = 'https://api.openai.com/v1';
const OPENAI_MODELS = { EMBEDDING: 'text-embedding-3-small', LLM: 'gpt-4o-mini' };
const OLLAMA_PORT = 11434;
const MAX_MODEL_CHARS = 200;

export interface Endpoint {
  readonly url: string;
  readonly apiKey: string | undefined;
}

export interface RemoteModel extends Endpoint {
  readonly provider: Provider;
  readonly model: string;
}

export interface RerankerSettings extends Endpoint {
  readonly model: string | undefined;
  readonly type: (typeof RERANKER_TYPES)[number];
  /** Whether questions that do not say are reranked. */
  readonly byDefault: boolean;
  readonly topKMultiplier: number;
}

export interface ModelSettings {
  /** Undefined for the built-in embedder. */
  readonly embedding: RemoteModel | undefined;
  readonly embeddingBatchSize: number;
  readonly generation: RemoteModel | undefined;
  readonly reranker: RerankerSettings | undefined;
  /** The longest silence of an endpoint. */
  readonly timeoutMs: number;
}

export function readModelSettings(environment: Environment): ModelSettings {
  const embeddingProvider = environment.choice('EMBEDDING_PROVIDER', [...PROVIDERS, BUILT_IN]);
  return {
    embedding: embeddingProvider === BUILT_IN ? undefined : readModel(environment, 'EMBEDDING', embeddingProvider),
    embeddingBatchSize: environment.integer('EMBEDDING_BATCH_SIZE', 1, 2048) ?? 32,
    generation: readModel(environment, 'LLM', environment.choice('LLM_PROVIDER', PROVIDERS)),
    reranker: readReranker(environment),
    timeoutMs: (environment.integer('MODEL_TIMEOUT_SECONDS', 1, 300) ?? 120) * 1000,
  };
}

function readModel(
  environment: Environment,
  use: 'EMBEDDING' | 'LLM',
  chosen: Provider | undefined,
): RemoteModel | undefined {
  const named = environment.text(`${use}_MODEL`) ?? environment.text(`${use.toLowerCase()}_model`);
  const ownUrl = environment.url(`${use}_BASE_URL`);
  if (!chosen && !named && !ownUrl) return undefined;

  const provider = chosen ?? 'openai';
  const model = named ?? (provider === 'openai' ? OPENAI_MODELS[use] : undefined);
  if (!model || model.length > MAX_MODEL_CHARS) throw new StartupError(`${use}_MODEL must name a model of ${provider}`);
  // A provider's key goes only to that provider's address.
  const usual = ownUrl ? { url: ownUrl, apiKey: undefined } : usualEndpoint(environment, provider);
  if (!usual) throw new StartupError(`Set ${use}_BASE_URL to the address of ${provider}, ending in /v1`);
  const apiKey = environment.text(`${use}_API_KEY`) ?? usual.apiKey;
  if (usual.url === OPENAI_URL && !apiKey)
    throw new StartupError(`Set OPENAI_API_KEY or ${use}_BASE_URL to use ${model}`);
  return { provider, model, url: usual.url, apiKey };
}

function usualEndpoint(environment: Environment, provider: Provider): Endpoint | undefined {
  switch (provider) {
    case 'openai':
      return { url: environment.url('OPENAI_BASE_URL') ?? OPENAI_URL, apiKey: environment.text('OPENAI_API_KEY') };
    case 'ollama':
      return { url: ollamaUrl(environment.text('OLLAMA_HOST') ?? '127.0.0.1'), apiKey: undefined };
    case 'vllm':
      return undefined;
  }
}

/** Ollama's own variable may be a URL, `host:port` or just a host. */
function ollamaUrl(host: string): string {
  const url = host.includes('://') ? host : `http://${/:\d+$/.test(host) ? host : `${host}:${OLLAMA_PORT}`}`;
  if (!URL.canParse(url)) throw new StartupError('OLLAMA_HOST must be a URL or host:port');
  return `${url.replace(/(\/v1)?\/?$/, '')}/v1`;
}

function readReranker(environment: Environment): RerankerSettings | undefined {
  const url = environment.url('RERANKING_URL');
  const byDefault = environment.flag('RERANKING_ENABLED') ?? false;
  if (byDefault && !url) throw new StartupError('RERANKING_ENABLED needs RERANKING_URL');
  if (!url) return undefined;
  return {
    url,
    apiKey: environment.text('RERANKING_API_KEY'),
    model: environment.text('RERANKING_MODEL_NAME'),
    type: environment.choice('RERANKING_MODEL_TYPE', RERANKER_TYPES) ?? 'cohere',
    byDefault,
    topKMultiplier: environment.number('RERANKING_TOP_K_MULTIPLIER', 1, 10) ?? 2,
  };
}
