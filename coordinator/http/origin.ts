/**
 * Keeps web pages from logging in through their visitor's browser.
 *
 * A server on loopback trusts that only this machine reaches it, yet any page can make the browser call it. A call from
 * another site has that site in `Origin`. A site that has pointed its own name at 127.0.0.1 has that name in `Host`.
 */
import type { IncomingHttpHeaders } from 'node:http';
import { isLoopback } from '../../shared/http/address.js';
import { httpErrors } from './errors.js';

export interface OriginPolicy {
  /** If so, `Host` must be a loopback name or one of `hosts`. Otherwise `hosts` only counts if there are any. */
  readonly listensOnLoopback: boolean;
  /** In lower case, and without ports. */
  readonly hosts: readonly string[];
  /** Other sites whose pages may call. `*` is any. */
  readonly origins: readonly string[];
}

/** Throws a 403. */
export function checkOrigin({ host = '', origin }: IncomingHttpHeaders, policy: OriginPolicy): void {
  const { listensOnLoopback, hosts, origins } = policy;
  const name = parse(`http://${host}`)?.hostname.replace(/^\[|\]$/g, '') ?? '';
  if ((listensOnLoopback || hosts.length > 0) && !isLoopback(name) && !hosts.includes(name)) {
    throw httpErrors.forbidden(`Logins for the host ${host} are refused: add it to ALLOWED_HOSTS`);
  }
  if (origin === undefined || origins.includes('*') || origins.includes(origin)) return;
  if (parse(origin)?.host !== host.toLowerCase()) {
    throw httpErrors.forbidden(`Logins from pages of ${origin} are refused: add it to CORS_ALLOWED_ORIGINS`);
  }
}

function parse(url: string): URL | undefined {
  return URL.canParse(url) ? new URL(url) : undefined;
}
