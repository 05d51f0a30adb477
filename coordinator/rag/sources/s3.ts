/** Amazon S3, and the stores that speak its protocol, through the AWS SDK. Load it on first use. */
import { globalAgent as httpAgent } from 'node:http';
import { Agent, globalAgent } from 'node:https';
import { Readable } from 'node:stream';
import {
  type _Object,
  DeleteObjectCommand,
  GetObjectCommand,
  ListObjectsCommand,
  ListObjectsV2Command,
  PutObjectCommand,
  S3Client,
} from '@aws-sdk/client-s3';
import { silentLogger } from '../../../shared/runtime/logger.js';
import { allPages, type Bucket, type Download, type ListedObject, type Page, type Scope } from './bucket.js';
import { type Exchange, Remote, RemoteFailure, readBody } from './remote.js';

export interface S3Access {
  readonly bucket: string;
  readonly region: string | undefined;
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
  readonly sessionToken: string | undefined;
  /** Undefined for Amazon's own. */
  readonly endpoint: string | undefined;
  readonly usesPathStyle: boolean;
  /** To trust in place of the usual ones. */
  readonly certificates?: Buffer | undefined;
}

// The SDK would otherwise print, on every start under Node 20, which of its later versions will need a newer one.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';

export class S3Bucket implements Bucket {
  private readonly client: S3Client;
  private readonly remote: Remote;
  private readonly name: string;

  constructor(access: S3Access, timeoutMs: number) {
    const { accessKeyId, secretAccessKey, sessionToken, certificates } = access;
    this.name = access.bucket;
    this.remote = new Remote('The storage service', timeoutMs);
    // Whatever is left unsaid here, the SDK looks for in variables, in ~/.aws and at the instance's metadata address.
    this.client = new S3Client({
      credentials: { accessKeyId, secretAccessKey, sessionToken },
      region: access.region ?? 'us-east-1',
      endpoint: access.endpoint,
      forcePathStyle: access.usesPathStyle,
      ignoreConfiguredEndpointUrls: true,
      defaultsMode: 'standard',
      useFipsEndpoint: false,
      useDualstackEndpoint: false,
      followRegionRedirects: false,
      // `Remote` retries, also when a body breaks off.
      maxAttempts: 1,
      logger: silentLogger,
      // Many compatible stores do not know the newer checksums.
      requestChecksumCalculation: 'WHEN_REQUIRED',
      responseChecksumValidation: 'WHEN_REQUIRED',
      requestHandler: {
        httpAgent,
        httpsAgent: certificates ? new Agent({ ca: certificates, keepAlive: true }) : globalAgent,
        connectionTimeout: 0,
      },
    });
  }

  /** Some compatible stores lack the second version of the listing, or fail at its tokens. All have the first. */
  list({ prefix, recursive }: Scope, signal: AbortSignal): AsyncIterable<readonly ListedObject[]> {
    const request = { Bucket: this.name, Prefix: prefix, Delimiter: recursive ? undefined : '/' };
    const byToken = (token: string | undefined) =>
      this.remote.call(signal, async ({ signal: abortSignal }) => {
        const reply = await this.client.send(new ListObjectsV2Command({ ...request, ContinuationToken: token }), {
          abortSignal,
        });
        return this.pageOf(reply, reply.NextContinuationToken);
      });
    const byMarker = (marker: string | undefined) =>
      this.remote.call(signal, async ({ signal: abortSignal }) => {
        const reply = await this.client.send(new ListObjectsCommand({ ...request, Marker: marker }), { abortSignal });
        return this.pageOf(reply, reply.NextMarker || reply.Contents?.at(-1)?.Key);
      });

    let read = byToken;
    const readFirst = () =>
      byToken(undefined).catch((error) => {
        if (!(error instanceof RemoteFailure && (error.answer === 500 || error.answer === 501))) throw error;
        read = byMarker;
        return byMarker(undefined);
      });
    return allPages(
      (token) => (token === undefined ? readFirst() : read(token)),
      (predicate) => this.remote.failure(predicate),
    );
  }

  download({ key, etag }: ListedObject, maxBytes: number, signal: AbortSignal): Promise<Download> {
    return this.remote.call(signal, async (exchange) => {
      const { body, ETag } = await this.get(key, undefined, exchange);
      return { bytes: await readBody(body, maxBytes, exchange), etag: bare(ETag) ?? etag };
    });
  }

  probe(key: string, signal: AbortSignal): Promise<void> {
    return this.remote.call(
      signal,
      async (exchange) => void (await this.get(key, 'bytes=0-0', exchange)).body.destroy(),
    );
  }

  /** `content` is called for each attempt. With `onlyIfNew`, a store that has the key already answers 412. */
  put(
    key: string,
    size: number,
    content: () => AsyncIterable<Buffer>,
    signal: AbortSignal,
    onlyIfNew = false,
  ): Promise<void> {
    return this.remote.call(signal, async ({ signal: abortSignal, alive }) => {
      const body = Readable.from(content(), { objectMode: false }).pause().on('data', alive);
      const command = new PutObjectCommand({
        Bucket: this.name,
        Key: key,
        Body: body,
        ContentLength: size,
        IfNoneMatch: onlyIfNew ? '*' : undefined,
      });
      await Promise.race([
        this.client.send(command, { abortSignal }),
        new Promise((_, reject) => body.on('error', reject)),
      ]);
    });
  }

  async delete(key: string, signal: AbortSignal): Promise<void> {
    await this.remote.call(signal, ({ signal: abortSignal }) =>
      this.client.send(new DeleteObjectCommand({ Bucket: this.name, Key: key }), { abortSignal }),
    );
  }

  private async get(key: string, range: string | undefined, { signal }: Exchange) {
    const command = new GetObjectCommand({ Bucket: this.name, Key: key, Range: range });
    const { Body, ETag } = await this.client.send(command, { abortSignal: signal });
    return { body: Body as Readable, ETag };
  }

  /** The SDK reads any XML or an empty body as a listing of nothing, which would remove every document. */
  private pageOf(reply: { IsTruncated?: boolean; Contents?: _Object[] }, next: string | undefined): Page {
    if (reply.IsTruncated === undefined || (reply.IsTruncated && !next)) {
      throw this.remote.failure('sent an incomplete listing', true);
    }
    return {
      objects: (reply.Contents ?? []).map(({ Key = '', ETag, Size = 0 }) => ({
        key: Key,
        etag: bare(ETag),
        size: Size,
      })),
      next: reply.IsTruncated ? next : undefined,
    };
  }
}

function bare(etag: string | undefined): string | undefined {
  return etag?.replace(/^W\/|"/g, '') || undefined;
}
