/** The configured models. A request may pick among what the operator has set up, but can never name an address. */
import { httpErrors } from '../../http/errors.js';
import { Chat, type Sampling } from './chat.js';
import type { Embedder } from './embedder.js';
import { lexicalEmbedder } from './lexical-embedder.js';
import { RemoteEmbedder } from './remote-embedder.js';
import { Reranker } from './reranker.js';
import { type ModelSettings, PROVIDERS, RERANKER_TYPES } from './settings.js';

export type { Embedder };

type Name = string | null | undefined;

export interface ChatChoice extends Sampling {
  readonly llm_provider?: Name;
  readonly llm_model?: Name;
}

export interface RerankerChoice {
  readonly model_type?: Name;
  readonly model_name?: Name;
  readonly api_key?: Name;
}

export class Models {
  readonly embedder: Embedder;

  constructor(private readonly settings: ModelSettings) {
    this.embedder = settings.embedding ? new RemoteEmbedder(settings.embedding, settings) : lexicalEmbedder;
  }

  /** The one embedder, provided that the request does not name another. */
  requireEmbedder(provider?: Name, model?: Name): Embedder {
    const own = this.embedder.model;
    const instead = `this server embeds with ${own}, as EMBEDDING_PROVIDER and EMBEDDING_MODEL say`;
    const [ownProvider] = own.split('/');
    if (provider && provider !== ownProvider) throw httpErrors.notSupported(`Embedding provider ${provider}`, instead);
    if (model && `${ownProvider}/${model}` !== own) throw httpErrors.notSupported(`Embedding model ${model}`, instead);
    return this.embedder;
  }

  /** Throws a 422 for a provider that is not built, and a 503 for one that is not set up. */
  chat(choice: ChatChoice): Chat {
    const { llm_provider: provider, llm_model: model } = choice;
    if (provider && !PROVIDERS.some((each) => each === provider)) {
      throw httpErrors.notSupported(`llm_provider ${provider}`, `use ${PROVIDERS.join(', ')}`);
    }
    const { generation, timeoutMs } = this.settings;
    if (!generation) {
      throw httpErrors.unavailable(
        `No language model is configured. Set LLM_PROVIDER (${PROVIDERS.join(', ')}) and LLM_MODEL, ` +
          'with OPENAI_API_KEY, OLLAMA_HOST or LLM_BASE_URL',
      );
    }
    if (provider && provider !== generation.provider) {
      throw httpErrors.unavailable(
        `llm_provider ${provider} is not configured: LLM_PROVIDER is ${generation.provider}`,
      );
    }
    return new Chat({ ...generation, model: model || generation.model }, choice, timeoutMs);
  }

  /** Throws as `chat` does. */
  reranker({ model_type, model_name, api_key }: RerankerChoice): Reranker {
    const type = RERANKER_TYPES.find((each) => each === model_type);
    if (model_type && !type) {
      throw httpErrors.notSupported(`model_type ${model_type}`, `use ${RERANKER_TYPES.join(' or ')}, or leave it out`);
    }
    const { reranker, timeoutMs } = this.settings;
    if (!reranker) {
      throw httpErrors.unavailable(
        'No reranker is configured. Set RERANKING_URL to a Cohere-compatible /rerank endpoint, and RERANKING_MODEL_NAME',
      );
    }
    const chosen = {
      type: type ?? reranker.type,
      model: model_name || reranker.model,
      apiKey: api_key || reranker.apiKey,
    };
    return new Reranker({ ...reranker, ...chosen }, timeoutMs);
  }
}
