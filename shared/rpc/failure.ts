import { errors, SqlError } from '../errors/index.js';
import { Refusal, TransportError } from './transport.js';

/** What the caller sees of anything that a handler throws. */
export function handlerFailure(error: unknown): SqlError | Refusal {
  if (error instanceof SqlError || error instanceof Refusal) return error;
  return Object.assign(errors.internal(error instanceof Error ? error.message : String(error)), { cause: error });
}

export function timedOut(methodName: string, address: string): TransportError {
  return new TransportError('timeout', `${address} did not answer ${methodName} in time`);
}

export function notServed(methodName: string, address: string): TransportError {
  return new TransportError('unreachable', `${address} does not serve ${methodName} yet`);
}
