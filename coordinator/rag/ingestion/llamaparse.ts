/** `layout_aware_advanced`: the file goes to version 2 of the LlamaParse API, which is then polled for its Markdown. */
import { posix } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Static, type TSchema, Type } from '@sinclair/typebox';
import { limits } from '../../../shared/limits.js';
import { optional } from '../../http/schemas.js';
import { conforms } from '../../http/validation.js';
import { markedPage } from '../extraction/blocks.js';
import { checked, type Extracted } from '../extraction/extract.js';
import { FileFailure } from '../extraction/failure.js';
import { contentTypeByName } from '../extraction/file-types.js';
import { Remote, readBody } from '../sources/remote.js';
import type { LlamaParseSettings } from './settings.js';

const FIRST_POLL_MS = 100;
const LAST_POLL_MS = 5000;
/** JSON spells some characters at more length. */
const MAX_REPLY_BYTES = 4 * limits.documentTextBytes;

const Created = Type.Object({ id: Type.String() });

const Page = Type.Object({
  page_number: Type.Integer({ minimum: 0 }),
  success: Type.Optional(Type.Boolean()),
  markdown: optional(Type.String()),
  error: optional(Type.String()),
});

const Result = Type.Object({
  job: Type.Object({ status: Type.String(), error_message: optional(Type.String()) }),
  markdown: optional(Type.Object({ pages: Type.Array(Page) })),
});

export async function parseWithLlama(
  { url, apiKey, preset, timeoutMs }: LlamaParseSettings,
  bytes: Buffer,
  name: string,
  signal: AbortSignal,
): Promise<Extracted> {
  const remote = new Remote('LlamaParse', timeoutMs);
  const call = <Reply extends TSchema>(path: string, schema: Reply, body?: FormData): Promise<Static<Reply>> =>
    remote.call(signal, async (exchange) => {
      const response = await fetch(`${url}/api/v2/parse/${path}`, {
        method: body ? 'POST' : 'GET',
        headers: { authorization: `Bearer ${apiKey}`, accept: 'application/json' },
        body,
        redirect: 'manual',
        signal: exchange.signal,
      });
      if (!response.ok || !response.body) throw remote.refusal(response.status);
      const reply: unknown = JSON.parse((await readBody(response.body, MAX_REPLY_BYTES, exchange)).toString());
      if (!conforms(schema, reply)) throw remote.failure('sent a reply of the wrong shape');
      return reply;
    });

  const form = new FormData();
  form.set('configuration', JSON.stringify({ tier: preset, version: 'latest' }));
  form.set('file', new Blob([bytes], { type: contentTypeByName(name) }), posix.basename(name));
  const deadline = performance.now() + timeoutMs;
  const { id } = await call('upload', Created, form);

  for (let pollMs = FIRST_POLL_MS; performance.now() < deadline; pollMs = Math.min(pollMs * 1.5, LAST_POLL_MS)) {
    await sleep(pollMs, undefined, { signal });
    const { job, markdown } = await call(`${encodeURIComponent(id)}?expand=markdown`, Result);
    if (job.status === 'PENDING' || job.status === 'RUNNING') continue;
    if (job.status === 'FAILED') throw new FileFailure(`LlamaParse could not read the file: ${job.error_message}`);
    if (job.status !== 'COMPLETED' || !markdown) throw remote.failure(`ended the job as ${job.status}, with no text`);
    return joined(markdown.pages, name);
  }
  throw remote.failure(`did not finish in ${timeoutMs / 1000} seconds`);
}

function joined(pages: readonly Static<typeof Page>[], name: string): Extracted {
  const failed = pages.find(({ success }) => success === false);
  if (failed) throw new FileFailure(`LlamaParse could not read page ${failed.page_number}: ${failed.error}`);
  const text = pages.map(({ page_number, markdown }) => markedPage(page_number, markdown ?? '')).join('\n\n');
  return checked(text, contentTypeByName(name), { page_count: pages.length, text_format: 'markdown' });
}
