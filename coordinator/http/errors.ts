import { errors } from '../../shared/errors/index.js';
import type { Logger } from '../../shared/runtime/logger.js';

/** A refusal that the client sees, as `{"detail": message}`. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly headers: Readonly<Record<string, string>> = {},
  ) {
    super(message);
  }
}

export const httpErrors = {
  /** The request is well formed, but cannot be done. */
  badRequest: (detail: string) => new HttpError(400, detail),
  unauthorized: (detail: string) => new HttpError(401, detail, { 'www-authenticate': 'Bearer' }),
  forbidden: (detail: string) => new HttpError(403, detail),
  /** Also for what exists but is another user's. */
  notFound: (what: string) => new HttpError(404, `${what} not found`),
  conflict: (detail: string) => new HttpError(409, detail),
  tooLarge: (detail: string) => new HttpError(413, detail),
  unsupportedType: (detail: string) => new HttpError(415, detail),
  /** A field has the wrong shape or value. */
  invalid: (detail: string) => new HttpError(422, detail),
  /** A provider or an option that the API's other servers have, and this one does not. */
  notSupported: (what: string, instead: string) => new HttpError(422, `${what} is not supported: ${instead}`),
  tooManyRequests: (detail: string, retrySeconds: number) =>
    new HttpError(429, detail, { 'retry-after': String(retrySeconds) }),
  /** A service that we called has failed. */
  badGateway: (detail: string) => new HttpError(502, detail),
  unavailable: (detail: string) => new HttpError(503, detail),
};

/** Worth trying again: the cluster was busy, short of a quorum, or stopping. */
const TRANSIENT = [
  errors.unavailable,
  errors.deadlock,
  errors.lockWaitTimeout,
  errors.commitOutcomeUnknown,
  errors.tableDefinitionChanged,
  errors.interrupted,
];

export function isTransient(error: unknown): boolean {
  return TRANSIENT.some((kind) => kind.is(error));
}

/** What to tell the client. A fault of our own is logged, and not described. */
export function toHttpError(error: unknown, logger: Logger): HttpError {
  if (error instanceof HttpError) return error;
  const { message, statusCode = 500 } = error as Error & { statusCode?: number };
  if (isTransient(error)) return new HttpError(503, message, { 'retry-after': '1' });
  // Fastify and its plugins mark their refusals so.
  if (statusCode >= 400 && statusCode < 500) return new HttpError(statusCode, message);
  logger.error({ err: error }, 'an HTTP request failed');
  return new HttpError(500, 'Internal error: see the log of the server');
}
