/** What a sync needs of an object store. Buckets are only read. */

export interface ListedObject {
  readonly key: string;
  /** Changes whenever the object does. Undefined if the store gives none. */
  readonly etag: string | undefined;
  readonly size: number;
}

export interface Scope {
  readonly prefix: string;
  /** If not, only the objects with no slash after the prefix. */
  readonly recursive: boolean;
}

export interface Download {
  readonly bytes: Buffer;
  /** Of these very bytes. */
  readonly etag: string | undefined;
}

/** Its methods throw a RemoteFailure. */
export interface Bucket {
  /** Page by page. It ends without an error only if the store has said that there is no more. */
  list(scope: Scope, signal: AbortSignal): AsyncIterable<readonly ListedObject[]>;
  /** Throws a FileFailure if there are more than `maxBytes`. */
  download(object: ListedObject, maxBytes: number, signal: AbortSignal): Promise<Download>;
  /** Reads the first byte of an object that has one. */
  probe(key: string, signal: AbortSignal): Promise<void>;
}

export interface Page {
  readonly objects: readonly ListedObject[];
  /** Undefined on the last page. */
  readonly next: string | undefined;
}

/** `fail` is called if the pages lead in a circle. */
export async function* allPages(
  read: (token: string | undefined) => Promise<Page>,
  fail: (predicate: string) => Error,
): AsyncGenerator<readonly ListedObject[]> {
  const seen = new Set<string>();
  for (let token: string | undefined; ; ) {
    const { objects, next } = await read(token);
    yield objects;
    if (next === undefined) return;
    if (seen.has(next)) throw fail('gave the same page of its listing twice');
    seen.add(next);
    token = next;
  }
}
