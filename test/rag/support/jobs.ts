import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { eventually } from '../../support/servers.js';
import { type ApiClient, type Json, RAG_ENV } from './api.js';

/** With these, no SDK looks for credentials in a file or at a metadata address, or goes through a proxy. */
export const STORAGE_ENV = {
  ...RAG_ENV,
  AWS_EC2_METADATA_DISABLED: 'true',
  AWS_CONFIG_FILE: '/dev/null',
  AWS_SHARED_CREDENTIALS_FILE: '/dev/null',
  METADATA_SERVER_DETECTION: 'none',
  NO_PROXY: '127.0.0.1',
};

/** The job at its end. It may take any time, so long as it moves. */
export async function finished(client: ApiClient, { job_id }: { job_id: string }): Promise<Json> {
  for (let pending: number | undefined; ; ) {
    const job = await eventually(async () => {
      const job = await client.get(`/jobs/${job_id}`);
      assert.ok(job.status !== 'processing' || job.pending !== pending);
      return job;
    }, `the job ${job_id} to move`);
    if (job.status !== 'processing') return job;
    pending = job.pending;
    // Asking often would slow a long job down.
    await sleep(job.pending);
  }
}

export async function sync(client: ApiClient, integrationId: string, body?: object): Promise<Json> {
  return finished(client, await client.post(`/integrations/${integrationId}/sync`, body));
}

/** Those of a job's counts that are not zero. */
export function countsOf(job: Json): Record<string, number> {
  return Object.fromEntries(Object.entries<number>(job).filter(([, value]) => typeof value === 'number' && value > 0));
}

export async function connect(client: ApiClient, credentials: object, settings?: object): Promise<string> {
  const provider_type = 'service_account_json' in credentials ? 'gcs' : 'minio';
  return (await client.post('/integrations', { provider_type, name: 'Documents', credentials, settings })).id;
}

/** The user's documents, with their text, by name. */
export async function documentsOf(client: ApiClient): Promise<Record<string, Json>> {
  const { documents } = await client.get('/documents');
  const whole = await Promise.all(documents.map(({ id }) => client.get(`/documents/${id}`)));
  return Object.fromEntries(whole.map((document) => [document.filename, document]));
}

export async function chunkTexts(client: ApiClient, documentId: number): Promise<string[]> {
  return (await client.post('/chunks/filter', { document_ids: [documentId] })).map(({ chunk_text }) => chunk_text);
}
