import { Type } from '@sinclair/typebox';
import { limits } from '../../../shared/limits.js';
import type { Embedder } from './embedder.js';
import { ModelEndpoint } from './endpoint.js';
import type { ModelSettings, RemoteModel } from './settings.js';

/** Endpoints bound the tokens of a request as well as its texts. */
const BATCH_CHARS = 200_000;

const Embeddings = Type.Object({
  data: Type.Array(
    Type.Object({
      index: Type.Optional(Type.Integer()),
      embedding: Type.Array(Type.Number(), { maxItems: limits.vectorDimensions }),
    }),
  ),
});

/** OpenAI's `POST /embeddings`. */
export class RemoteEmbedder implements Embedder {
  readonly kind = 'semantic';
  readonly model: string;
  private readonly endpoint: ModelEndpoint;

  constructor(
    private readonly remote: RemoteModel,
    private readonly settings: ModelSettings,
  ) {
    this.model = `${remote.provider}/${remote.model}`;
    this.endpoint = new ModelEndpoint('embedding', remote, settings.timeoutMs);
  }

  async embed(texts: readonly string[], signal?: AbortSignal): Promise<Float32Array[]> {
    const vectors: Float32Array[] = [];
    for (const batch of this.batches(texts)) vectors.push(...(await this.embedBatch(batch, signal)));
    if (vectors.some(({ length }) => length !== vectors[0]!.length)) {
      throw this.endpoint.failure('sent vectors of different lengths');
    }
    return vectors;
  }

  private *batches(texts: readonly string[]): Generator<string[]> {
    let batch: string[] = [];
    let chars = 0;
    for (const text of texts) {
      if (batch.length === this.settings.embeddingBatchSize || (chars > 0 && chars + text.length > BATCH_CHARS)) {
        yield batch;
        batch = [];
        chars = 0;
      }
      // The API refuses an empty text.
      batch.push(text || ' ');
      chars += text.length;
    }
    if (batch.length > 0) yield batch;
  }

  private async embedBatch(input: readonly string[], signal: AbortSignal | undefined): Promise<Float32Array[]> {
    const request = { model: this.remote.model, input, encoding_format: 'float' };
    const { data } = await this.endpoint.post('/embeddings', request, Embeddings, signal);
    const byIndex = new Map(data.map(({ index, embedding }, position) => [index ?? position, embedding]));
    return input.map((_, index) => {
      const vector = Float32Array.from(byIndex.get(index) ?? []);
      if (vector.some((value) => value !== 0) && vector.every(Number.isFinite)) return vector;
      throw this.endpoint.failure('left out a vector, or sent one that is zero or not finite');
    });
  }
}
