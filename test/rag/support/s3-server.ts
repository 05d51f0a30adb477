/**
 * s3rver, a real S3 server. Under Node 20 it answers 500 where a listing of version 2 needs a continuation token, which
 * makes Rookery fall back on markers. So that tokens are tried too, a bucket can have those listings answered here.
 */
import { rmSync } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import S3rver from 's3rver';
import { temporaryDirectory } from '../../support/command.js';
import { answer, LoopbackServer } from './loopback.js';

export const S3_SECRET = 'never-shown-7c1e';

export class S3Server extends LoopbackServer {
  /** By bucket. */
  readonly pageSizes = new Map<string, number>();
  private readonly directory = temporaryDirectory();
  private readonly s3rver = new S3rver({ directory: this.directory, silent: true, allowMismatchedSignatures: true });
  private readonly handle = this.s3rver.callback();

  credentials(bucket: string) {
    return {
      bucket,
      region: 'us-east-1',
      access_key_id: 'S3RVER',
      secret_access_key: S3_SECRET,
      endpoint_url: this.url,
    };
  }

  async put(bucket: string, objects: Record<string, string | Buffer>): Promise<void> {
    await this.s3rver.store.putBucket(bucket);
    for (const [key, bytes] of Object.entries(objects)) {
      await this.s3rver.store.putObject({ bucket, key, content: Readable.from([Buffer.from(bytes)]), metadata: {} });
    }
  }

  delete(bucket: string, key: string): Promise<void> {
    return this.s3rver.store.deleteObject(bucket, key);
  }

  async keys(bucket: string): Promise<string[]> {
    return (await this.s3rver.store.listObjects(bucket, {})).objects.map(({ key }) => key);
  }

  /** The keys that have been asked for since the last call, in order of name. */
  takeDownloads(): string[] {
    return this.requests
      .splice(0)
      .filter(({ method, url }) => method === 'GET' && keyOf(url) !== '')
      .map(({ url }) => keyOf(url))
      .sort();
  }

  override close(): void {
    super.close();
    rmSync(this.directory, { recursive: true, force: true });
  }

  protected override async serve(url: URL, response: ServerResponse, request: IncomingMessage): Promise<void> {
    const bucket = url.pathname.split('/')[1];
    const maxKeys = this.pageSizes.get(bucket);
    const query = Object.fromEntries(url.searchParams);
    if (maxKeys === undefined || query['list-type'] !== '2') return this.handle(request, response);

    const startAfter = Buffer.from(query['continuation-token'] ?? '', 'base64').toString();
    const { objects, isTruncated } = await this.s3rver.store.listObjects(bucket, { ...query, startAfter, maxKeys });
    const tag = (name: string, value: unknown) => `<${name}>${value}</${name}>`;
    const contents = objects.map(({ key, size, metadata }) =>
      tag('Contents', tag('Key', key) + tag('ETag', metadata.etag) + tag('Size', size)),
    );
    const token = isTruncated ? tag('NextContinuationToken', Buffer.from(objects.at(-1).key).toString('base64')) : '';
    const head = tag('Name', bucket) + tag('KeyCount', objects.length) + tag('IsTruncated', isTruncated) + token;
    answer(response, 200, tag('ListBucketResult', head + contents.join('')));
  }
}

/** Empty for a request about the bucket itself. */
export function keyOf({ pathname }: URL): string {
  return decodeURIComponent(pathname.split('/').slice(2).join('/'));
}
