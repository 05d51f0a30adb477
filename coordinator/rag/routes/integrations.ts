import { randomBytes } from 'node:crypto';
import { Type } from '@sinclair/typebox';
import { limits } from '../../../shared/limits.js';
import { HttpError, httpErrors } from '../../http/errors.js';
import { fields, JsonObject, nullable, oneOf, optional, Timestamp } from '../../http/schemas.js';
import type { Rag } from '../context.js';
import { chunkingOf, processingOf } from '../ingestion/options.js';
import { awaitJob, findJob, JobView, viewJob } from '../jobs/progress.js';
import { route } from '../route.js';
import { CREDENTIALS, checkedCredentials, PROVIDER_TYPES } from '../sources/credentials.js';
import {
  deleteIntegration,
  type Integration,
  nextSyncOf,
  requireIntegration,
  SyncSettings,
  selectIntegrations,
} from '../sources/integrations.js';
import { requestSync } from '../sources/sync.js';
import { isoTime } from '../store/tables.js';

/** How long a request for a sync waits to report on the listing. */
const LISTING_WAIT_MS = 20_000;

const common = { tag: 'Integrations', access: 'user' } as const;
const params = fields({ integration_id: Type.String() });
const Name = Type.String({ minLength: 1, maxLength: 255 });
const Status = oneOf(['active', 'inactive']);
const Credentials = {
  ...JsonObject,
  description: Object.entries(CREDENTIALS)
    .map(([provider, { properties }]) => `${provider}: ${Object.keys(properties).join(', ')}.`)
    .join(' '),
};

const IntegrationView = Type.Object({
  id: Type.String(),
  provider_type: oneOf(PROVIDER_TYPES),
  name: Type.String(),
  status: Status,
  bucket: Type.String(),
  settings: JsonObject,
  last_sync_at: nullable({ ...Timestamp, description: 'Of the last complete listing' }),
  next_sync_at: nullable(Timestamp),
  last_sync: nullable(JobView),
  created_at: Timestamp,
  updated_at: nullable(Timestamp),
});

export const integrationRoutes = [
  route({
    ...common,
    method: 'POST',
    path: '/integrations',
    summary: 'Connect a bucket',
    body: fields({
      provider_type: Type.String({ maxLength: 100, description: PROVIDER_TYPES.join(', ') }),
      name: Name,
      credentials: Credentials,
      settings: optional(SyncSettings),
    }),
    reply: IntegrationView,
    async handle({ rag, user, body }) {
      const provider = PROVIDER_TYPES.find((each) => each === body.provider_type);
      if (!provider) {
        throw httpErrors.notSupported(`provider_type ${body.provider_type}`, `use ${PROVIDER_TYPES.join(', ')}`);
      }
      const id = `int_${randomBytes(12).toString('hex')}`;
      const credentials = checkedCredentials(provider, body.credentials, rag.settings.ingestion);
      const settings = merged(rag, {}, body.settings);
      if ((await selectIntegrations(rag.sql, 'owner_id = ?', [user.id])).length >= limits.integrationsPerUser) {
        throw httpErrors.forbidden(`A user may have at most ${limits.integrationsPerUser} integrations`);
      }
      await rag.sql.execute(
        `INSERT INTO integrations (id, owner_id, provider_type, name, bucket, credentials, settings, next_sync_at)
         VALUES (?, ?, ?, ?, ?, ?, ?, ?)`,
        [
          id,
          user.id,
          provider,
          body.name,
          credentials.bucket,
          rag.keys.seal(JSON.stringify(credentials), id),
          JSON.stringify(settings),
          nextSyncOf({ status: 'active', settings }),
        ],
      );
      return view(rag, await requireIntegration(rag.sql, id, user.id));
    },
  }),

  route({
    ...common,
    method: 'GET',
    path: '/integrations',
    summary: "List the caller's integrations",
    reply: Type.Array(IntegrationView),
    async handle({ rag, user }) {
      const views = [];
      for (const each of await selectIntegrations(rag.sql, 'owner_id = ? ORDER BY created_at, id', [user.id])) {
        views.push(await view(rag, each));
      }
      return views;
    },
  }),

  route({
    ...common,
    method: 'GET',
    path: '/integrations/:integration_id',
    summary: 'Get an integration, with the progress of its last sync',
    params,
    reply: IntegrationView,
    handle: async ({ rag, user, params }) =>
      view(rag, await requireIntegration(rag.sql, params.integration_id, user.id)),
  }),

  route({
    ...common,
    method: 'PATCH',
    path: '/integrations/:integration_id',
    summary: 'Change an integration. Credentials are replaced and settings merged; null removes a setting',
    params,
    body: fields({
      name: optional(Name),
      status: optional(Status),
      credentials: optional(Credentials),
      settings: optional(SyncSettings),
    }),
    reply: IntegrationView,
    async handle({ rag, user, params: { integration_id: id }, body }) {
      await rag.sql.transaction(async (sql) => {
        const old = await requireIntegration(sql, id, user.id, 'lock');
        const credentials =
          body.credentials && checkedCredentials(old.provider_type, body.credentials, rag.settings.ingestion);
        const status = body.status ?? old.status;
        const settings = merged(rag, old.settings, body.settings);
        const keepsSchedule =
          status === old.status && settings.sync_frequency_minutes === old.settings.sync_frequency_minutes;
        await sql.execute(
          `UPDATE integrations SET name = ?, status = ?, bucket = ?, credentials = ?, settings = ?, next_sync_at = ?,
             revision = revision + 1, updated_at = NOW(6) WHERE id = ?`,
          [
            body.name ?? old.name,
            status,
            credentials?.bucket ?? old.bucket,
            credentials ? rag.keys.seal(JSON.stringify(credentials), id) : old.credentials,
            JSON.stringify(settings),
            keepsSchedule ? old.next_sync_at : nextSyncOf({ status, settings }),
            id,
          ],
        );
      });
      return view(rag, await requireIntegration(rag.sql, id, user.id));
    },
  }),

  route({
    ...common,
    method: 'DELETE',
    path: '/integrations/:integration_id',
    summary: 'Delete an integration with its documents. The bucket is not touched',
    params,
    reply: Type.Object({ message: Type.String(), deleted_documents: Type.Integer(), status: Type.String() }),
    handle: async ({ rag, user, params }) => ({
      message: 'Integration deleted',
      deleted_documents: await deleteIntegration(rag, params.integration_id, user.id),
      status: 'success',
    }),
  }),

  route({
    ...common,
    method: 'POST',
    path: '/integrations/:integration_id/validate',
    summary: 'Try to list the bucket, and to read a byte of one object',
    params,
    reply: Type.Object({
      is_valid: Type.Boolean(),
      message: Type.String(),
      details: Type.Object({ provider: Type.String(), bucket: Type.String() }),
    }),
    async handle({ rag, user, params, signal }) {
      const integration = await requireIntegration(rag.sql, params.integration_id, user.id);
      const details = { provider: integration.provider_type, bucket: integration.bucket };
      try {
        const bucket = await rag.ingestion.buckets.of(integration);
        for await (const page of bucket.list(
          { prefix: integration.settings.sync_prefix ?? '', recursive: true },
          signal,
        )) {
          const object = page.find(({ size }) => size > 0);
          if (object) await bucket.probe(object.key, signal);
          break;
        }
        return { is_valid: true, message: 'Connection successful', details };
      } catch (error) {
        if (!(error instanceof HttpError)) throw error;
        return { is_valid: false, message: error.message, details };
      }
    },
  }),

  route({
    ...common,
    method: 'POST',
    path: '/integrations/:integration_id/sync',
    summary: 'List the bucket, and queue what is new, changed or gone',
    params,
    body: fields({
      retry_failed: optional(Type.Boolean({ description: 'Also read the unchanged files that have failed before' })),
    }),
    reply: Type.Object({ integration_id: Type.String(), ...JobView.properties }),
    async handle({ rag, user, params: { integration_id }, body, signal }) {
      const jobId = await rag.sql.transaction(async (sql) =>
        requestSync(
          rag,
          sql,
          await requireIntegration(sql, integration_id, user.id, 'lock'),
          body.retry_failed ?? false,
        ),
      );
      rag.ingestion.runner.wake();
      await awaitJob(rag.sql, jobId, 'sources', signal, LISTING_WAIT_MS);
      return { integration_id, ...(await viewJob(rag.sql, jobId, user.id)) };
    },
  }),
];

/** Refuses now what a sync would refuse later. */
function merged(rag: Rag, old: SyncSettings, changes: SyncSettings | null | undefined): SyncSettings {
  if (changes?.document_processing) processingOf(rag, changes.document_processing);
  if (changes?.chunking) chunkingOf(rag, changes.chunking);
  return Object.fromEntries(Object.entries({ ...old, ...changes }).filter(([, value]) => value !== null));
}

async function view({ sql }: Rag, integration: Integration) {
  const { id, provider_type, name, status, bucket, settings, owner_id, last_job_id } = integration;
  return {
    id,
    provider_type,
    name,
    status,
    bucket,
    settings,
    last_sync_at: isoTime(integration.last_sync_at),
    next_sync_at: isoTime(integration.next_sync_at),
    last_sync: (last_job_id !== null && (await findJob(sql, last_job_id, owner_id))) || null,
    created_at: isoTime(integration.created_at),
    updated_at: isoTime(integration.updated_at),
  };
}
