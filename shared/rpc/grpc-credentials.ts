import { type ChannelCredentials, credentials, ServerCredentials } from '@grpc/grpc-js';

/** In PEM. Whoever has a certificate from the authority belongs to the cluster, so it must sign no others. */
export interface MutualTls {
  readonly ca: Buffer;
  readonly cert: Buffer;
  readonly key: Buffer;
}

/** A certificate names no node, as addresses change. This name only stands in the place of one that may be an IP address. */
export const TLS_SERVER_NAME = 'rookery';

export function clientCredentials(tls: MutualTls | undefined): ChannelCredentials {
  if (!tls) return credentials.createInsecure();
  return credentials.createSsl(tls.ca, tls.key, tls.cert, { checkServerIdentity: () => undefined });
}

export function serverCredentials(tls: MutualTls | undefined): ServerCredentials {
  if (!tls) return ServerCredentials.createInsecure();
  return ServerCredentials.createSsl(tls.ca, [{ private_key: tls.key, cert_chain: tls.cert }], true);
}
