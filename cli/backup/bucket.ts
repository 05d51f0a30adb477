/** A prefix in S3, or in a store that speaks its protocol. This file loads the SDK. */
import { RemoteFailure } from '../../coordinator/rag/sources/remote.js';
import { S3Bucket } from '../../coordinator/rag/sources/s3.js';
import type { Store, StoreOptions } from './store.js';

const SILENCE_MS = 60_000;
/** Small enough that a slow line still shows signs of life. */
const PIECE_BYTES = 64 * 1024;
const NOT_FOUND = 404;
const NOT_IMPLEMENTED = 501;

export class BucketStore implements Store {
  private readonly bucket: S3Bucket;
  private readonly prefix: string;
  /** No call is given up early: one that was might still take effect. */
  private readonly signal = new AbortController().signal;
  private knowsConditions = true;

  constructor(bucket: string, prefix: string, { s3Endpoint: endpoint, s3Region }: StoreOptions) {
    const { AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey } = process.env;
    if (!accessKeyId || !secretAccessKey) throw new Error('set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY');
    const region = s3Region ?? (process.env.AWS_REGION || undefined);
    const sessionToken = process.env.AWS_SESSION_TOKEN || undefined;
    const usesPathStyle = endpoint !== undefined;
    const access = { bucket, region, accessKeyId, secretAccessKey, sessionToken, endpoint, usesPathStyle };
    this.bucket = new S3Bucket(access, SILENCE_MS);
    this.prefix = prefix === '' || prefix.endsWith('/') ? prefix : `${prefix}/`;
  }

  async read(name: string, maxBytes: number): Promise<Buffer | undefined> {
    try {
      const object = { key: this.prefix + name, etag: undefined, size: 0 };
      return (await this.bucket.download(object, maxBytes, this.signal)).bytes;
    } catch (error) {
      if (answered(error, NOT_FOUND) && !error.message.includes('NoSuchBucket')) return undefined;
      throw error;
    }
  }

  async create(name: string, bytes: Buffer): Promise<void> {
    async function* pieces() {
      for (let at = 0; at < bytes.length; at += PIECE_BYTES) yield bytes.subarray(at, at + PIECE_BYTES);
    }
    try {
      await this.bucket.put(this.prefix + name, bytes.length, pieces, this.signal, this.knowsConditions);
    } catch (error) {
      if (this.knowsConditions && answered(error, NOT_IMPLEMENTED)) {
        this.knowsConditions = false;
        return this.create(name, bytes);
      }
      // If only the answer to an attempt was lost, the next has been refused because of this very file.
      const stored = await this.read(name, bytes.length).catch(() => undefined);
      if (!stored?.equals(bytes)) throw error;
    }
  }

  remove(name: string): Promise<void> {
    return this.bucket.delete(this.prefix + name, this.signal);
  }
}

function answered(error: unknown, status: number): error is RemoteFailure {
  return error instanceof RemoteFailure && error.answer === status;
}
