/** The buckets that users have connected. Credentials are stored sealed, and leave this file only inside a `Bucket`. */
import { type Static, Type } from '@sinclair/typebox';
import { httpErrors } from '../../http/errors.js';
import { fields, optional } from '../../http/schemas.js';
import type { Sql } from '../../local/index.js';
import type { Rag } from '../context.js';
import { CHUNKING_FIELDS, DocumentProcessing } from '../ingestion/options.js';
import type { Bucket } from './bucket.js';
import { type Credentials, openBucket, type ProviderType } from './credentials.js';

const YEAR_MINUTES = 365 * 24 * 60;
const OPEN_BUCKETS = 64;
const DOCUMENTS_PER_DELETE = 200;

export const Prefix = Type.String({ maxLength: 1024 });
export const Extensions = Type.Array(Type.String({ minLength: 1, maxLength: 32 }), { maxItems: 100 });

export const SyncSettings = fields({
  sync_prefix: optional(Prefix),
  file_extensions: optional(Extensions),
  max_file_size_mb: optional(Type.Number({ exclusiveMinimum: 0 })),
  sync_frequency_minutes: optional(Type.Number({ minimum: 0, maximum: YEAR_MINUTES, description: '0 is never' })),
  document_processing: optional(DocumentProcessing),
  chunking: optional(fields(CHUNKING_FIELDS, { description: 'If given, a sync also chunks what it brings' })),
});

export type SyncSettings = Static<typeof SyncSettings>;

export interface Integration {
  readonly id: string;
  readonly owner_id: number;
  readonly provider_type: ProviderType;
  readonly name: string;
  readonly status: 'active' | 'inactive';
  readonly bucket: string;
  readonly credentials: Buffer;
  readonly settings: SyncSettings;
  readonly revision: number;
  readonly last_job_id: string | null;
  readonly last_sync_at: string | null;
  readonly next_sync_at: string | null;
  readonly created_at: string;
  readonly updated_at: string | null;
}

/** `rest` follows WHERE. */
export async function selectIntegrations(sql: Sql, rest: string, values: (string | number)[]): Promise<Integration[]> {
  const rows = await sql.query<Omit<Integration, 'settings'> & { settings: string }>(
    `SELECT * FROM integrations WHERE ${rest}`,
    values,
  );
  return rows.map((row) => ({ ...row, settings: JSON.parse(row.settings) }));
}

/** Throws a 404, also for another user's. */
export async function requireIntegration(sql: Sql, id: string, ownerId: number, lock?: 'lock'): Promise<Integration> {
  const [integration] = await selectIntegrations(sql, `id = ? AND owner_id = ?${lock ? ' FOR UPDATE' : ''}`, [
    id,
    ownerId,
  ]);
  if (!integration) throw httpErrors.notFound('Integration');
  return integration;
}

export function requireActive(integration: Integration): Integration {
  if (integration.status !== 'active') throw httpErrors.conflict('The integration is inactive');
  return integration;
}

/** Null if it does not sync by itself. */
export function nextSyncOf({ status, settings }: Pick<Integration, 'status' | 'settings'>): Date | null {
  const minutes = settings.sync_frequency_minutes;
  return status === 'active' && minutes ? new Date(Date.now() + minutes * 60_000) : null;
}

/**
 * Returns how many documents went with it. They go in batches, after its work has been stopped, so one that is
 * interrupted is left inactive and can be deleted again.
 */
export async function deleteIntegration({ sql: pool }: Rag, id: string, ownerId: number): Promise<number> {
  let deleted = 0;
  for (;;) {
    const count = await pool.transaction(async (sql) => {
      await requireIntegration(sql, id, ownerId, 'lock');
      await sql.execute('DELETE FROM tasks WHERE integration_id = ? AND is_done = FALSE', [id]);
      await sql.execute("UPDATE integrations SET status = 'inactive', next_sync_at = NULL WHERE id = ?", [id]);
      const batch = await sql.query<{ document_id: number }>(
        `SELECT document_id FROM synced_objects WHERE integration_id = ? LIMIT ${DOCUMENTS_PER_DELETE}`,
        [id],
      );
      for (const { document_id } of batch) await sql.execute('DELETE FROM documents WHERE id = ?', [document_id]);
      if (batch.length === 0) await sql.execute('DELETE FROM integrations WHERE id = ?', [id]);
      return batch.length;
    });
    if (count === 0) return deleted;
    deleted += count;
  }
}

/** Keeps clients between tasks, for the sake of their access tokens. */
export class Buckets {
  private readonly open = new Map<string, Bucket>();

  constructor(private readonly rag: Pick<Rag, 'keys' | 'settings'>) {}

  async of({ id, revision, credentials: sealed }: Integration): Promise<Bucket> {
    const key = `${id}/${revision}`;
    let bucket = this.open.get(key);
    if (!bucket) {
      const credentials: Credentials = JSON.parse(this.rag.keys.unseal(sealed, id));
      bucket = await openBucket(credentials, this.rag.settings.ingestion);
      if (this.open.size >= OPEN_BUCKETS) this.open.clear();
      this.open.set(key, bucket);
    }
    return bucket;
  }
}
