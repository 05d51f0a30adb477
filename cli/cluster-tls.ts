import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createSecureContext } from 'node:tls';
import type { MutualTls } from '../shared/rpc/grpc-credentials.js';
import { StartupError } from '../shared/runtime/startup-error.js';

/** Paths of PEM files. */
export interface ClusterTlsOptions {
  readonly clusterCa?: string;
  readonly clusterCert?: string;
  readonly clusterKey?: string;
}

/** Undefined if none of the files is given. A fault in them is found here, and not at the first connection. */
export function readClusterTls({ clusterCa, clusterCert, clusterKey }: ClusterTlsOptions): MutualTls | undefined {
  if (!clusterCa && !clusterCert && !clusterKey) return undefined;
  if (!clusterCa || !clusterCert || !clusterKey) {
    throw new StartupError('--cluster-ca, --cluster-cert and --cluster-key go together');
  }
  try {
    const tls = { ca: readFileSync(clusterCa), cert: readFileSync(clusterCert), key: readFileSync(clusterKey) };
    createSecureContext(tls);
    for (const pem of [tls.ca, tls.cert]) {
      const { validTo, subject } = new X509Certificate(pem);
      if (Date.parse(validTo) < Date.now()) throw new Error(`${subject} expired on ${validTo}`);
    }
    return tls;
  } catch (error) {
    const files = `${clusterCa}, ${clusterCert} and ${clusterKey}`;
    throw new StartupError(`Cannot use ${files} (all must be PEM, the key unencrypted): ${(error as Error).message}`);
  }
}
