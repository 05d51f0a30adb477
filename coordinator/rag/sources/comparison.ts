/** Smart Sync's decision: what a complete listing means for the documents that came from the same bucket. */
import { Pacer } from '../../../shared/runtime/pacer.js';
import { tooLarge } from '../extraction/failure.js';
import type { Allowance } from '../ingestion/quotas.js';
import type { Problem } from '../jobs/task.js';
import type { ListedObject, Scope } from './bucket.js';

/** An object that has a document. */
export interface KnownObject {
  readonly document_id: number;
  readonly object_key: string;
  readonly content_hash: string | null;
  readonly processing: string;
  readonly status: 'pending' | 'completed' | 'failed';
  readonly size: number;
  readonly chunking: string | null;
  readonly chunked_as: string | null;
}

export interface Rules extends Scope {
  readonly isWanted: (key: string) => boolean;
  /** Whether an object must be read again although it has not changed. */
  readonly isOutdated: (known: KnownObject) => boolean;
  readonly maxBytes: number;
  readonly maxDownloads: number;
  readonly allowance: Allowance;
}

export interface Comparison {
  readonly downloads: { readonly object: ListedObject; readonly known: KnownObject | undefined }[];
  readonly unchanged: KnownObject[];
  readonly vanished: KnownObject[];
  readonly skipped: Problem[];
}

/** `listed` has every object of the scope, wanted or not, so that narrowing a filter removes nothing. */
export async function compare(
  listed: ReadonlyMap<string, ListedObject>,
  knownObjects: readonly KnownObject[],
  rules: Rules,
): Promise<Comparison> {
  const { allowance } = rules;
  const pacer = new Pacer();
  const result: Comparison = { downloads: [], unchanged: [], vanished: [], skipped: [] };
  const byKey = new Map<string, KnownObject>();
  for (const known of knownObjects) {
    if (pacer.due()) await pacer.rest();
    byKey.set(known.object_key, known);
    if (listed.has(known.object_key) || !isInScope(known.object_key, rules)) continue;
    result.vanished.push(known);
    allowance.take(-1, -known.size);
  }

  const refusalOf = ({ size }: ListedObject, known: KnownObject | undefined) => {
    if (size > rules.maxBytes) return tooLarge(rules.maxBytes).message;
    if (result.downloads.length >= rules.maxDownloads) return 'QUOTA_MAX_FILES_PER_SYNC leaves it for a later sync';
    return allowance.take(known ? 0 : 1, size - (known?.size ?? 0));
  };
  for (const object of listed.values()) {
    if (pacer.due()) await pacer.rest();
    if (!rules.isWanted(object.key)) continue;
    const known = byKey.get(object.key);
    if (known && known.content_hash === object.etag && !rules.isOutdated(known)) {
      result.unchanged.push(known);
      continue;
    }
    const error = refusalOf(object, known);
    if (error === undefined) result.downloads.push({ object, known });
    else result.skipped.push({ name: object.key, status: 'skipped', error });
  }
  return result;
}

function isInScope(key: string, { prefix, recursive }: Scope): boolean {
  return key.startsWith(prefix) && (recursive || !key.includes('/', prefix.length));
}
