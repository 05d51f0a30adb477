import { createHash, createPrivateKey, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createSecureContext, type SecureContext } from 'node:tls';
import { StartupError } from '../../shared/runtime/startup-error.js';
import { generateCertificate, type KeyPairPem } from './certificate.js';

export interface TlsOptions {
  readonly ssl: 'on' | 'off';
  /** Paths of PEM files. The first may go on with the certificates of the chain. */
  readonly sslCert?: string;
  readonly sslKey?: string;
}

export interface TlsIdentity {
  readonly context: SecureContext;
  /** SHA-256 of the certificate. */
  readonly fingerprint: Buffer;
}

/** Undefined without TLS. The operator's files are checked now; a generated certificate waits for its first client. */
export function tlsIdentity({ ssl, sslCert, sslKey }: TlsOptions): (() => TlsIdentity) | undefined {
  if ((sslCert === undefined) !== (sslKey === undefined))
    throw new StartupError('--ssl-cert and --ssl-key go together');
  if (ssl === 'off') {
    if (sslCert !== undefined) throw new StartupError('--ssl-cert cannot be used with --ssl off');
    return undefined;
  }
  let identity = sslCert !== undefined && sslKey !== undefined ? readIdentity(sslCert, sslKey) : undefined;
  return () => {
    identity ??= identityOf(generateCertificate());
    return identity;
  };
}

function readIdentity(certificatePath: string, keyPath: string): TlsIdentity {
  try {
    return identityOf({ certificate: readFileSync(certificatePath, 'utf8'), key: readFileSync(keyPath, 'utf8') });
  } catch (error) {
    const files = `the certificate ${certificatePath} with the key ${keyPath}`;
    throw new StartupError(`Cannot use ${files} (both must be PEM, the key unencrypted): ${(error as Error).message}`);
  }
}

function identityOf({ certificate, key }: KeyPairPem): TlsIdentity {
  const leaf = new X509Certificate(certificate);
  if (!leaf.checkPrivateKey(createPrivateKey(key))) throw new Error('they do not belong together');
  return {
    context: createSecureContext({ cert: certificate, key, minVersion: 'TLSv1.2' }),
    fingerprint: createHash('sha256').update(leaf.raw).digest(),
  };
}
