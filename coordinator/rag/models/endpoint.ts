/** Calls to a model's HTTP endpoint: retried with backoff, bounded in time and size, and never showing the key. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Static, TSchema } from '@sinclair/typebox';
import { limits } from '../../../shared/limits.js';
import { HttpError } from '../../http/errors.js';
import { conforms } from '../../http/validation.js';
import type { Endpoint } from './settings.js';

const ATTEMPTS = 5;
const FIRST_BACKOFF_MS = 250;
const MAX_BACKOFF_MS = 30_000;
const MAX_QUOTED_CHARS = 300;

/** The client sees it as a 502. */
export class ModelError extends HttpError {
  constructor(
    message: string,
    readonly facts: {
      readonly isTransient?: boolean;
      readonly retryAfterMs?: number | undefined;
      /** The field of the request that the model does not take. */
      readonly unsupportedField?: string | undefined;
    } = {},
  ) {
    super(502, message);
  }
}

export class ModelEndpoint {
  constructor(
    /** As messages call it: `embedding`, for instance. */
    private readonly purpose: string,
    private readonly endpoint: Endpoint,
    private readonly timeoutMs: number,
  ) {}

  async post<Reply extends TSchema>(
    path: string,
    body: object,
    schema: Reply,
    signal?: AbortSignal,
  ): Promise<Static<Reply>> {
    return this.parse(await this.retrying(() => joined(this.exchange(path, body, signal)), signal), schema);
  }

  /** The reply's text as it comes. Only a failure before any has come is retried. */
  async *stream(path: string, body: object, signal: AbortSignal): AsyncGenerator<string> {
    const { first, rest } = await this.retrying(async () => {
      const rest = this.exchange(path, body, signal);
      return { first: await rest.next(), rest };
    }, signal);
    try {
      if (!first.done) yield first.value;
      yield* rest;
    } finally {
      await rest.return(undefined);
    }
  }

  parse<Reply extends TSchema>(text: string, schema: Reply): Static<Reply> {
    const value = parseJson(text);
    if (value?.error) throw this.failure(`reported an error: ${this.quote(text)}`);
    if (!conforms(schema, value)) throw this.failure('sent a reply of the wrong shape');
    return value;
  }

  failure(predicate: string, facts?: ModelError['facts']): ModelError {
    return new ModelError(`The ${this.purpose} endpoint ${predicate}`, facts);
  }

  private async retrying<Result>(attempt: () => Promise<Result>, signal: AbortSignal | undefined): Promise<Result> {
    for (let failures = 0; ; failures++) {
      try {
        return await attempt();
      } catch (error) {
        if (!(error instanceof ModelError && error.facts.isTransient) || failures + 1 === ATTEMPTS) throw error;
        const backoffMs = error.facts.retryAfterMs ?? FIRST_BACKOFF_MS * 2 ** failures * (0.5 + Math.random());
        await sleep(Math.min(backoffMs, MAX_BACKOFF_MS), undefined, { signal });
      }
    }
  }

  private async *exchange(path: string, body: object, signal: AbortSignal | undefined): AsyncGenerator<string> {
    signal?.throwIfAborted();
    const { url, apiKey } = this.endpoint;
    const call = new AbortController();
    const abort = () => call.abort();
    const silence = setTimeout(abort, this.timeoutMs);
    signal?.addEventListener('abort', abort);
    try {
      const response = await fetch(url + path, {
        method: 'POST',
        headers: { 'content-type': 'application/json', ...(apiKey && { authorization: `Bearer ${apiKey}` }) },
        body: JSON.stringify(body),
        redirect: 'manual',
        signal: call.signal,
      });
      if (!response.ok) throw this.refusal(response, await joined(this.read(response, silence)));
      yield* this.read(response, silence);
    } catch (error) {
      signal?.throwIfAborted();
      if (error instanceof ModelError) throw error;
      if (call.signal.aborted) throw this.failure(`was silent for ${this.timeoutMs / 1000} seconds`);
      const { code = 'no answer' } = ((error as Error).cause ?? {}) as NodeJS.ErrnoException;
      throw this.failure(`could not be reached, or broke off (${code})`, { isTransient: true });
    } finally {
      clearTimeout(silence);
      signal?.removeEventListener('abort', abort);
      abort();
    }
  }

  private async *read({ body }: Response, silence: NodeJS.Timeout): AsyncGenerator<string> {
    const decoder = new TextDecoder();
    let bytes = 0;
    for await (const part of body ?? []) {
      silence.refresh();
      bytes += part.length;
      if (bytes > limits.modelReplyBytes) throw this.failure('sent too long a reply');
      yield decoder.decode(part, { stream: true });
    }
  }

  private refusal({ status, headers }: Response, text: string): ModelError {
    // Such a message may quote part of the key.
    if (status === 401 || status === 403) return this.failure(`answered ${status}: check its API key`);
    const { code, param } = parseJson(text)?.error ?? {};
    const retrySeconds = Number.parseFloat(headers.get('retry-after') ?? '');
    return this.failure(`answered ${status}: ${this.quote(text)}`, {
      isTransient: status === 408 || status >= 500 || (status === 429 && code !== 'insufficient_quota'),
      retryAfterMs: retrySeconds >= 0 ? retrySeconds * 1000 : undefined,
      unsupportedField: code === 'unsupported_parameter' || code === 'unsupported_value' ? param : undefined,
    });
  }

  private quote(text: string): string {
    const reply = parseJson(text);
    const message =
      [reply?.error?.message, reply?.error, reply?.message].find((each) => typeof each === 'string') ?? text;
    const { apiKey } = this.endpoint;
    return (apiKey ? message.replaceAll(apiKey, '<key>') : message).slice(0, MAX_QUOTED_CHARS);
  }
}

/** What a reply may have when it is a refusal. */
interface Complaint {
  readonly message?: unknown;
  readonly error?: { readonly message?: unknown; readonly code?: unknown; readonly param?: string } | null;
}

function parseJson(text: string): Complaint | null {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}

async function joined(parts: AsyncIterable<string>): Promise<string> {
  let text = '';
  for await (const part of parts) text += part;
  return text;
}
