import { Type } from '@sinclair/typebox';
import { createParser } from 'eventsource-parser';
import { nullable, optional } from '../../http/schemas.js';
import { ModelEndpoint, ModelError } from './endpoint.js';
import type { RemoteModel } from './settings.js';

const PATH = '/chat/completions';
const DEFAULT_SAMPLING = { temperature: 0.7, top_p: 0.9 };
const DEFAULT_MAX_TOKENS = 500;

export interface Message {
  readonly role: 'system' | 'user';
  readonly content: string;
}

export interface Sampling {
  readonly temperature?: number | null;
  readonly top_p?: number | null;
  readonly max_tokens?: number | null;
}

const Completion = Type.Object({
  choices: Type.Array(
    Type.Object({ message: Type.Object({ content: nullable(Type.String()), refusal: optional(Type.String()) }) }),
    { minItems: 1 },
  ),
});

const CompletionChunk = Type.Object({
  choices: Type.Array(
    Type.Object({
      delta: Type.Optional(Type.Object({ content: optional(Type.String()), refusal: optional(Type.String()) })),
      finish_reason: optional(Type.String()),
    }),
  ),
});

/** One use of OpenAI's `POST /chat/completions`. */
export class Chat {
  private readonly endpoint: ModelEndpoint;
  private readonly fields: Map<string, number>;

  constructor(
    readonly remote: RemoteModel,
    private readonly sampling: Sampling,
    timeoutMs: number,
  ) {
    this.endpoint = new ModelEndpoint('generation', remote, timeoutMs);
    this.fields = new Map([
      ['temperature', sampling.temperature ?? DEFAULT_SAMPLING.temperature],
      ['top_p', sampling.top_p ?? DEFAULT_SAMPLING.top_p],
      ['max_tokens', sampling.max_tokens ?? DEFAULT_MAX_TOKENS],
    ]);
  }

  async complete(messages: readonly Message[], signal: AbortSignal): Promise<string> {
    for (;;) {
      try {
        const { choices } = await this.endpoint.post(PATH, this.request(messages, false), Completion, signal);
        const { content, refusal } = choices[0]!.message;
        return content ?? refusal ?? '';
      } catch (error) {
        if (!this.adaptTo(error)) throw error;
      }
    }
  }

  /** The answer in parts, none of them empty. */
  async *stream(messages: readonly Message[], signal: AbortSignal): AsyncGenerator<string> {
    for (;;) {
      try {
        return yield* this.partsOf(this.endpoint.stream(PATH, this.request(messages, true), signal));
      } catch (error) {
        if (!this.adaptTo(error)) throw error;
      }
    }
  }

  private request(messages: readonly Message[], stream: boolean): object {
    return { model: this.remote.model, messages, stream, ...Object.fromEntries(this.fields) };
  }

  private async *partsOf(reply: AsyncIterable<string>): AsyncGenerator<string> {
    const events: string[] = [];
    const parser = createParser({ onEvent: ({ data }) => events.push(data) });
    let isFinished = false;
    for await (const text of reply) {
      parser.feed(text);
      for (const data of events.splice(0)) {
        if (data === '[DONE]') return;
        const [choice] = this.endpoint.parse(data, CompletionChunk).choices;
        const part = choice?.delta?.content || choice?.delta?.refusal;
        if (part) yield part;
        if (choice?.finish_reason) isFinished = true;
      }
    }
    if (!isFinished) throw this.endpoint.failure('broke off before the answer was complete');
  }

  /**
   * OpenAI's reasoning models refuse `max_tokens`, whose successor other servers ignore, and take no sampling options.
   * So a refused field is renamed, or dropped if it was only our default. Returns whether to try again.
   */
  private adaptTo(error: unknown): boolean {
    const field = error instanceof ModelError ? error.facts.unsupportedField : undefined;
    if (field === 'max_tokens' && this.fields.has(field)) {
      this.fields.set('max_completion_tokens', this.fields.get(field)!);
      return this.fields.delete(field);
    }
    const isDefault = (field === 'temperature' || field === 'top_p') && typeof this.sampling[field] !== 'number';
    return isDefault && this.fields.delete(field);
  }
}
