/** From a request to a job. A request is taken whole or not at all: if any of it is refused, its files are discarded. */
import type { Static, TObject } from '@sinclair/typebox';
import { httpErrors } from '../../http/errors.js';
import type { Chunking } from '../chunking/split.js';
import type { Rag } from '../context.js';
import { addTasks, type JobKind, type NewTask } from '../jobs/queue.js';
import type { Call } from '../route.js';
import { requireActive, requireIntegration } from '../sources/integrations.js';
import { scanTask } from '../sources/sync.js';
import type { User } from '../store/users.js';
import { createDocuments } from './documents.js';
import { readForm } from './form.js';
import { PLAIN_TEXT, type Processing } from './options.js';
import { allowanceOf, startJob } from './quotas.js';
import { IngestDirectory } from './server-files.js';
import type { Upload } from './uploads.js';
import type { Target, Work } from './work.js';

export interface Order {
  readonly kind: JobKind;
  readonly processing: Processing | undefined;
  readonly chunking?: Chunking;
  readonly paths?: readonly string[];
  readonly sources?: readonly { readonly integrationId: string; readonly target: Target }[];
}

export interface Accepted {
  readonly jobId: string;
  /** Of the uploads and the server's files. */
  readonly documentIds: number[];
}

/**
 * `orderOf` gets the fields of a multipart request, and may refuse it. It is called once the files are in, since
 * fields may come after them.
 */
export async function acceptFiles<Form extends TObject, Placed extends Order>(
  { rag, user, request, signal }: Pick<Call, 'rag' | 'user' | 'request' | 'signal'>,
  schema: Form,
  orderOf: (form: Static<Form> | undefined) => Placed,
): Promise<Accepted & { readonly order: Placed }> {
  const { uploads, runner } = rag.ingestion;
  const settings = rag.settings.ingestion;
  const files: Upload[] = [];
  // The transaction has the last word. This only keeps a user from staging far more than there is room for.
  const allowance = await allowanceOf(rag, rag.sql, user.id);
  const receive = async (name: string, content: AsyncIterable<Buffer>) => {
    const file = await uploads.receive(name, content);
    files.push(file);
    allowance.require(1, file.size);
  };
  try {
    const order = orderOf(
      request.isMultipart() ? await readForm(request, schema, settings.maxFileBytes, receive) : undefined,
    );
    const { paths = [], sources = [] } = order;
    if (files.length + paths.length + sources.length === 0) throw httpErrors.invalid('The request names no files');
    for (const [index, file] of files.entries()) files[index] = await uploads.keep(file, user.id, signal);
    if (paths.length > 0) await (await IngestDirectory.of(user, settings)).read(paths, receive);
    const accepted = await enqueue(rag, user, files, order);
    runner.wake();
    return { ...accepted, order };
  } catch (error) {
    await uploads.discard(files);
    throw error;
  }
}

function enqueue(rag: Rag, user: User, files: readonly Upload[], order: Order): Promise<Accepted> {
  const { kind, processing = PLAIN_TEXT, chunking, sources = [] } = order;
  return rag.sql.transaction(async (sql) => {
    const tasks: NewTask<Work>[] = [];
    for (const { integrationId, target } of sources) {
      const integration = requireActive(await requireIntegration(sql, integrationId, user.id, 'lock'));
      tasks.push(scanTask(integration, { target, retriesFailed: false }));
    }
    const bytes = files.reduce((sum, { size }) => sum + size, 0);
    (await allowanceOf(rag, sql, user.id)).require(files.length, bytes);
    const jobId = await startJob(rag, sql, kind, user.id);
    const documentIds = await createDocuments(
      sql,
      user.id,
      files.map((file) => ({ ...file, chunking })),
    );
    for (const [index, { id: uploadId, filename }] of files.entries()) {
      const documentId = documentIds[index]!;
      await rag.ingestion.uploads.attach(sql, uploadId, documentId);
      tasks.push({ name: filename, documentId, input: { kind: 'upload', documentId, uploadId, filename, processing } });
    }
    await addTasks(sql, jobId, tasks);
    return { jobId, documentIds };
  });
}
