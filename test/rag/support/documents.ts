import type { ApiClient } from './api.js';

/** Uploads, chunks and embeds some files, given by name. Returns their documents' ids, in order. */
export async function ingest(client: ApiClient, files: Record<string, string>, config: object = {}): Promise<number[]> {
  const form = new FormData();
  for (const [name, text] of Object.entries(files)) form.append('files', new Blob([text]), name);
  form.append('config', JSON.stringify(config));
  return (await client.post('/orchestrate/ingestion', form)).document_ids;
}
