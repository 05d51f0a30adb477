/** Google Cloud Storage, through Google's client for its JSON API. Load it on first use. */
import { createPrivateKey } from 'node:crypto';
import { auth, storage, type storage_v1 } from '@googleapis/storage';
import { httpErrors } from '../../http/errors.js';
import { allPages, type Bucket, type Download, type ListedObject, type Page, type Scope } from './bucket.js';
import { type Exchange, Remote, readBody } from './remote.js';

/** Of a service account's file, only these are ever passed on. Its other fields name addresses and programs. */
export interface GcsAccess {
  readonly bucket: string;
  readonly email: string;
  readonly privateKey: string;
  readonly keyId: string | undefined;
  /** Undefined for Google's own. */
  readonly endpoint: string | undefined;
}

const READ_ONLY = 'https://www.googleapis.com/auth/devstorage.read_only';

export class GcsBucket implements Bucket {
  private readonly objects: storage_v1.Resource$Objects;
  private readonly remote: Remote;
  private readonly name: string;

  constructor({ bucket, email, privateKey, keyId, endpoint }: GcsAccess, timeoutMs: number) {
    this.name = bucket;
    this.remote = new Remote('Google Cloud Storage', timeoutMs);
    try {
      createPrivateKey(privateKey);
    } catch {
      throw httpErrors.invalid("The service account's private_key is not a key in PEM form");
    }
    const account = new auth.JWT({ email, key: privateKey, keyId, scopes: [READ_ONLY] });
    // Another endpoint gets a token that the account signs itself, so that no other host is called.
    account.useJWTAccessWithScope = endpoint !== undefined;
    this.objects = storage({
      version: 'v1',
      auth: account,
      rootUrl: endpoint,
      universeDomain: 'googleapis.com',
      redirect: 'manual',
      retry: false,
    }).objects;
  }

  list({ prefix, recursive }: Scope, signal: AbortSignal): AsyncIterable<readonly ListedObject[]> {
    const request = { bucket: this.name, prefix, delimiter: recursive ? undefined : '/' };
    const read = (pageToken: string | undefined) =>
      this.remote.call(signal, async ({ signal }): Promise<Page> => {
        const { data } = await this.objects.list({ ...request, pageToken }, { signal });
        // Anything else that came with a 200, read as an empty listing, would remove every document.
        if (data?.kind !== 'storage#objects' && !Array.isArray(data?.items)) {
          throw this.remote.failure('sent an incomplete listing', true);
        }
        const objects = (data.items ?? []).map(({ name, etag, size }) => ({
          key: name ?? '',
          etag: etag ?? undefined,
          size: Number(size) || 0,
        }));
        return { objects, next: data.nextPageToken || undefined };
      });
    return allPages(read, (predicate) => this.remote.failure(predicate));
  }

  /** The bytes may be newer than the listed ETag. As no ETag here ever comes back, the next sync reads them again. */
  download({ key, etag }: ListedObject, maxBytes: number, signal: AbortSignal): Promise<Download> {
    return this.remote.call(signal, async (exchange) => ({
      bytes: await readBody(await this.get(key, {}, exchange), maxBytes, exchange),
      etag,
    }));
  }

  probe(key: string, signal: AbortSignal): Promise<void> {
    return this.remote.call(
      signal,
      async (exchange) => void (await this.get(key, { range: 'bytes=0-0' }, exchange)).destroy(),
    );
  }

  private async get(key: string, headers: Record<string, string>, { signal }: Exchange) {
    const request = { bucket: this.name, object: key, alt: 'media' };
    return (await this.objects.get(request, { responseType: 'stream', headers, signal })).data;
  }
}
