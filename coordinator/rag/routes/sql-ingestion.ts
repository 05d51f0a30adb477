import { Type } from '@sinclair/typebox';
import { limits } from '../../../shared/limits.js';
import { httpErrors } from '../../http/errors.js';
import { fields, optional } from '../../http/schemas.js';
import { parseExpression, printExpression, quoteIdentifier } from '../../parser/index.js';
import { CONTENT_TYPES } from '../extraction/file-types.js';
import { createDocuments } from '../ingestion/documents.js';
import { selectAsCsv } from '../ingestion/from-sql.js';
import { allowanceOf, startJob } from '../ingestion/quotas.js';
import { blamingTheQuery, roleFor, selectAsRole } from '../ingestion/role-session.js';
import type { TableInput } from '../ingestion/work.js';
import { JobView, viewJob } from '../jobs/progress.js';
import { addTasks } from '../jobs/queue.js';
import { route } from '../route.js';
import { DocumentView, viewDocument } from '../store/documents.js';
import { usersByEmail } from '../store/users.js';
import { Email } from './users.js';

const common = { tag: 'Ingestion', access: 'user', method: 'POST' } as const;
const DEFAULT_BATCH_ROWS = 100;

const Name = Type.String({ minLength: 1, maxLength: 64 });
const SqlText = Type.String({ maxLength: limits.ingestQueryChars });
const Role = optional(Type.String({ maxLength: limits.userNameChars, description: 'By default DEFAULT_SQL_ROLE' }));
const Emails = Type.Array(Type.String());

export const sqlIngestionRoutes = [
  route({
    ...common,
    path: '/documents/ingest-from-table',
    summary: 'Make a document of each row of a table or a view, in the background',
    body: fields({
      table_name: Name,
      schema_name: optional({ ...Name, description: 'By default DB_NAME' }),
      column_mapping: fields({
        content: Name,
        metadata: optional(Type.Array(Name, { maxItems: 256 })),
        id_column: optional(Name),
      }),
      filter_condition: optional(SqlText),
      batch_size: optional(Type.Integer({ minimum: 1 })),
      authorized_users: optional(Type.Array(Email, { maxItems: limits.sharesPerDocument })),
      role: Role,
    }),
    reply: Type.Object({
      job_id: Type.String(),
      status: Type.String(),
      table_name: Type.String(),
      estimated_rows: Type.Integer(),
      authorized_users: Emails,
    }),
    async handle({ rag, user, body, signal }) {
      const { table_name: table, column_mapping: mapping, filter_condition: filter } = body;
      const role = roleFor(rag, user, body.role);
      const schema = body.schema_name ?? rag.settings.ingestion.sqlDatabase;
      if (schema === undefined) throw httpErrors.invalid('schema_name is needed, as DB_NAME is not set');
      const readers = await usersByEmail(rag.sql, body.authorized_users ?? []);
      // What is printed from a tree is one expression, whatever the text tried to be.
      const condition = filter?.trim() ? await blamingTheQuery(() => printExpression(parseExpression(filter))) : 'TRUE';
      const from = `FROM ${quoteIdentifier(schema)}.${quoteIdentifier(table)} WHERE ${condition}`;
      const metadata = [...new Set([...(mapping.metadata ?? []), ...(mapping.id_column ? [mapping.id_column] : [])])];
      const columns = [mapping.content, mapping.id_column, ...metadata].map((name) =>
        name ? quoteIdentifier(name) : 'NULL',
      );
      const select = `SELECT ${columns.join(', ')} ${from}`;

      let estimated_rows = 0;
      await selectAsRole(rag, role, `${select} LIMIT 0`, signal, () => {});
      await selectAsRole(rag, role, `SELECT COUNT(*) ${from}`, signal, ({ rows: [row] }) => {
        if (row) estimated_rows = Number(row[0]);
      });

      const authorized_users = [...new Set(readers.map(({ email }) => email))];
      const input: TableInput = {
        kind: 'table',
        role,
        schema,
        table,
        select,
        metadata,
        batchRows: body.batch_size ?? DEFAULT_BATCH_ROWS,
        ownerId: user.id,
        readerIds: [...new Set(readers.map(({ id }) => id))].filter((id) => id !== user.id),
      };
      const job_id = await rag.sql.transaction(async (sql) => {
        const jobId = await startJob(rag, sql, 'db_ingest', user.id);
        await sql.execute('UPDATE jobs SET readers = ? WHERE id = ?', [JSON.stringify(authorized_users), jobId]);
        await addTasks(sql, jobId, [{ name: table, items: 0, input }]);
        return jobId;
      });
      rag.ingestion.runner.wake();
      return { job_id, status: 'processing', table_name: table, estimated_rows, authorized_users };
    },
  }),

  route({
    ...common,
    method: 'GET',
    path: '/documents/ingest-status/:job_id',
    summary: "Show the progress of a table's ingestion",
    params: fields({ job_id: Type.String() }),
    reply: Type.Object({
      ...JobView.properties,
      processed_rows: Type.Integer(),
      created_documents: Type.Integer(),
      failed_rows: Type.Integer(),
      authorized_users: Emails,
    }),
    async handle({ rag: { sql }, user, params: { job_id } }) {
      const job = await viewJob(sql, job_id, user.id);
      const [row] = await sql.query<{ readers: string }>('SELECT readers FROM jobs WHERE id = ?', [job_id]);
      return {
        ...job,
        processed_rows: job.processed + job.failed,
        created_documents: job.processed,
        failed_rows: job.failed,
        authorized_users: JSON.parse(row?.readers ?? '[]'),
      };
    },
  }),

  route({
    ...common,
    path: '/documents/sql-ingest',
    summary: 'Make one CSV document of the result of a SELECT',
    body: fields({
      sql_query: SqlText,
      role: Role,
      document_name: optional(Type.String({ minLength: 1, maxLength: 255, description: 'By default query_results' })),
    }),
    reply: DocumentView,
    async handle({ rag, user, body, signal }) {
      const text = await selectAsCsv(rag, roleFor(rag, user, body.role), body.sql_query, signal);
      const filename = `${body.document_name?.replace(/\.csv$/i, '') ?? 'query_results'}.csv`;
      const source = `sql://generated/${Math.floor(Date.now() / 1000)}/${filename}`;
      const size = Buffer.byteLength(text);
      return rag.sql.transaction(async (sql) => {
        (await allowanceOf(rag, sql, user.id)).require(1, size);
        const content = { text, type: CONTENT_TYPES.csv, metadata: {} };
        const [id] = await createDocuments(sql, user.id, [{ source, filename, size, content }]);
        return viewDocument(sql, id!);
      });
    },
  }),
];
