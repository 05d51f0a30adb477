/** A stand-in for version 2 of the LlamaParse API. A job is running at the first poll, and has ended at the second. */
import type { IncomingMessage, ServerResponse } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { answer, LoopbackServer } from './loopback.js';

const KEY = 'llx-stand-in-51d0';
const TIERS = ['fast', 'cost_effective', 'agentic', 'agentic_plus'];

export class LlamaParseServer extends LoopbackServer {
  readonly jobs: { readonly tier: string; readonly file: File; polls: number }[] = [];

  get env(): NodeJS.ProcessEnv {
    return { LLAMA_CLOUD_BASE_URL: this.url, LLAMA_CLOUD_API_KEY: KEY };
  }

  protected override async serve(url: URL, response: ServerResponse, request: IncomingMessage): Promise<void> {
    if (request.headers.authorization !== `Bearer ${KEY}`) answer(response, 401, { detail: 'Invalid API Key' });
    else if (request.method === 'POST' && url.pathname === '/api/v2/parse/upload') await this.create(request, response);
    else this.report(url, response);
  }

  private async create(request: IncomingMessage, response: ServerResponse): Promise<true> {
    const headers = { 'content-type': request.headers['content-type']! };
    const form = await new Response(await buffer(request), { headers }).formData();
    const { tier, version } = JSON.parse(form.get('configuration') as string);
    if (!TIERS.includes(tier) || !version) return answer(response, 422, { detail: [{ msg: 'Field required' }] });
    const id = this.jobs.push({ tier, file: form.get('file') as File, polls: 0 }) - 1;
    return answer(response, 200, { id: `pjb-${id}`, project_id: 'project', status: 'PENDING', tier });
  }

  /** A file whose name has "unreadable" in it fails. */
  private report({ pathname, searchParams }: URL, response: ServerResponse): true {
    const [, id, index] = /^\/api\/v2\/parse\/(pjb-(\d+))$/.exec(pathname) ?? [];
    const job = this.jobs[Number(index)];
    if (!job) return answer(response, 404, { detail: 'Not Found' });
    if (job.polls++ === 0) return answer(response, 200, { job: { id, status: 'RUNNING' }, markdown: null });
    if (job.file.name.includes('unreadable')) {
      return answer(response, 200, { job: { id, status: 'FAILED', error_message: 'PDF_IS_BROKEN' }, markdown: null });
    }
    const pages = ['# Scanned letter', 'The tide tables follow.'].map((markdown, page) => ({
      page_number: page + 1,
      markdown,
      success: true,
    }));
    const markdown = searchParams.getAll('expand').includes('markdown') ? { pages } : null;
    return answer(response, 200, { job: { id, status: 'COMPLETED', error_message: null }, markdown });
  }
}
