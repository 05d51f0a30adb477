/** Calls to storage and parsing services: retried with backoff, ended by silence, and reported without secrets. */
import { setTimeout as sleep } from 'node:timers/promises';
import { HttpError } from '../../http/errors.js';
import { FileFailure, tooLarge } from '../extraction/failure.js';

const ATTEMPTS = 4;
const FIRST_BACKOFF_MS = 200;
const MAX_CODE_CHARS = 60;

const ADVICE = new Map([
  [3, 'it redirects, which is never followed; check the region and the endpoint'],
  [401, 'check the credentials'],
  [403, 'check the credentials, and what they may read'],
  [404, 'it does not exist'],
]);

/** It never holds the SDK's error, which may carry the request and its credentials. */
export class RemoteFailure extends HttpError {
  constructor(
    message: string,
    /** The service's own status, if it answered. */
    readonly answer?: number,
    readonly isTransient = false,
  ) {
    super(502, message);
  }
}

/** One attempt at a call. */
export interface Exchange {
  readonly signal: AbortSignal;
  /** Says that bytes have moved, which restarts the timeout. */
  readonly alive: () => void;
}

/** What the SDKs and `fetch` may put on an error. */
interface Fault {
  readonly name?: string;
  readonly code?: unknown;
  readonly cause?: Fault;
  readonly status?: number;
  readonly $metadata?: { readonly httpStatusCode?: number };
}

export class Remote {
  constructor(
    /** As messages call it. */
    private readonly name: string,
    private readonly silenceMs: number,
  ) {}

  /** Throws a RemoteFailure, a FileFailure of `attempt`'s own, or the signal's reason. */
  async call<Result>(signal: AbortSignal, attempt: (exchange: Exchange) => Promise<Result>): Promise<Result> {
    for (let failures = 0; ; failures++) {
      try {
        return await this.once(signal, attempt);
      } catch (error) {
        signal.throwIfAborted();
        if (error instanceof FileFailure) throw error;
        const failure = error instanceof RemoteFailure ? error : this.describe(error as Fault);
        if (!failure.isTransient || failures + 1 === ATTEMPTS) throw failure;
        await sleep(FIRST_BACKOFF_MS * 2 ** failures * (0.5 + Math.random()), undefined, { signal });
      }
    }
  }

  failure(predicate: string, isTransient = false): RemoteFailure {
    return new RemoteFailure(`${this.name} ${predicate}`, undefined, isTransient);
  }

  refusal(status: number, code = ''): RemoteFailure {
    const advice = ADVICE.get(status) ?? ADVICE.get(Math.floor(status / 100));
    const words = [`${this.name} answered ${status}`, code && ` (${code})`, advice && `: ${advice}`];
    return new RemoteFailure(words.join(''), status, status === 408 || status === 429 || status >= 500);
  }

  /** Does not wait for `attempt` to notice the end: an SDK may be fetching a token, which takes no signal. */
  private once<Result>(signal: AbortSignal, attempt: (exchange: Exchange) => Promise<Result>): Promise<Result> {
    signal.throwIfAborted();
    const ending = new AbortController();
    return new Promise((resolve, reject) => {
      const detach = () => {
        clearTimeout(silence);
        signal.removeEventListener('abort', onAbort);
      };
      const fail = (error: unknown) => {
        detach();
        reject(error);
        ending.abort();
      };
      const onAbort = () => fail(signal.reason);
      const onSilence = () => fail(this.failure(`was silent for ${this.silenceMs / 1000} seconds`, true));
      const silence = setTimeout(onSilence, this.silenceMs);
      signal.addEventListener('abort', onAbort);
      attempt({ signal: ending.signal, alive: () => void silence.refresh() })
        .then(resolve, fail)
        .then(detach);
    });
  }

  private describe(fault: Fault): RemoteFailure {
    const status = fault.$metadata?.httpStatusCode ?? fault.status;
    const word = [fault.code, fault.cause?.code, fault.name].find((each) => typeof each === 'string') ?? '';
    const code = /^(Error|Unknown|UnknownError|SyntaxError)$/.test(word) ? '' : word.slice(0, MAX_CODE_CHARS);
    if (status !== undefined && status >= 300) return this.refusal(status, code);
    return this.failure(`could not be reached, or broke off${code && ` (${code})`}`, true);
  }
}

/** Stops reading as soon as there is too much, whatever length was announced. */
export async function readBody(
  body: AsyncIterable<Uint8Array>,
  maxBytes: number,
  { alive }: Exchange,
): Promise<Buffer> {
  const parts: Uint8Array[] = [];
  let bytes = 0;
  for await (const part of body) {
    alive();
    bytes += part.length;
    if (bytes > maxBytes) throw tooLarge(maxBytes);
    parts.push(part);
  }
  return Buffer.concat(parts);
}
