/** Where a backup's files are kept. */
import { FolderStore } from './folder.js';

export interface StoreOptions {
  readonly s3Endpoint?: string;
  readonly s3Region?: string;
}

export interface Store {
  /** Undefined if there is no such file. Throws if it is larger than `maxBytes`. */
  read(name: string, maxBytes: number): Promise<Buffer | undefined>;
  /** Durable when it returns. It fails rather than replace a file. */
  create(name: string, bytes: Buffer): Promise<void>;
  remove(name: string): Promise<void>;
}

/** `location` is a folder or `s3://bucket/prefix`. */
export async function openStore(location: string, options: StoreOptions): Promise<Store> {
  const [, scheme, bucket, prefix] = /^([a-z][\w+.-]+):\/\/([^/]*)\/?(.*)$/is.exec(location) ?? [];
  if (location !== '' && scheme === undefined) return new FolderStore(location);
  if (scheme?.toLowerCase() !== 's3' || !bucket) throw new Error('expected a folder or s3://bucket/prefix');
  const { BucketStore } = await import('./bucket.js');
  return new BucketStore(bucket, prefix!, options);
}
