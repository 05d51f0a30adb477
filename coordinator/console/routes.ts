import { readFile } from 'node:fs/promises';
import { type Static, Type } from '@sinclair/typebox';
import type { FastifyInstance } from 'fastify';
import { SqlError } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import { acceptsPassword, originOf } from '../accounts/index.js';
import { httpErrors } from '../http/errors.js';
import { checkOrigin, type OriginPolicy } from '../http/origin.js';
import { fields } from '../http/schemas.js';
import { openLocalSession } from '../local/index.js';
import type { Applicant, Engine } from '../session/api.js';
import type { Answer } from './page/answer.js';
import { AnswerSink } from './sink.js';

const CONTENT_TYPES = new Map([
  ['html', 'text/html'],
  ['css', 'text/css'],
  ['js', 'text/javascript'],
]);
const POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; form-action 'none'";

const SqlRequest = fields({
  user: Type.String({ maxLength: limits.userNameChars }),
  password: Type.String({ maxLength: limits.loginPacketBytes }),
  database: Type.String({ default: '' }),
  sql: Type.String(),
});

export function mountConsole(server: FastifyInstance, origins: OriginPolicy, engineOf: () => Engine | undefined): void {
  for (const path of ['/console', '/console/:file']) {
    server.get<{ Params: { file?: string } }>(path, async ({ params }, reply) => {
      const file = params.file || 'index.html';
      const type = CONTENT_TYPES.get(/^[a-z-]+\.([a-z]+)$/.exec(file)?.[1] ?? '');
      const content = type && (await readFile(new URL(`page/${file}`, import.meta.url)).catch(() => undefined));
      if (!content) throw httpErrors.notFound('File');
      return reply.type(`${type}; charset=utf-8`).header('content-security-policy', POLICY).send(content);
    });
  }

  server.post<{ Body: Static<typeof SqlRequest> }>(
    '/console/sql',
    { schema: { body: SqlRequest } },
    async (request, reply) => {
      checkOrigin(request.headers, origins);
      const engine = engineOf();
      if (!engine) throw httpErrors.unavailable('The server is starting');
      const { user, password, database, sql } = request.body;
      const origin = originOf(request.socket);
      const applicant: Applicant = {
        ...origin,
        user,
        isSecure: false,
        proves: (method) => acceptsPassword(method, Buffer.from(password)),
      };
      const admitted = await engine.admission.admit(applicant).catch((error: unknown) => {
        throw error instanceof SqlError ? httpErrors.forbidden(error.message) : error;
      });
      if (!admitted) throw httpErrors.forbidden(`Access denied for user '${user}'@'${origin.host}'`);

      const { account, isProvisional } = admitted;
      const session = openLocalSession(engine, {
        ...origin,
        user,
        account,
        isProvisional,
        foundRows: false,
        disconnect: () => reply.raw.destroy(),
      });
      reply.raw.once('close', () => void session.close());
      const sink = new AnswerSink();
      try {
        if (database) await session.useDatabase(database);
        await session.query(Buffer.from(sql), true, sink);
        return { results: sink.results } satisfies Answer;
      } catch (error) {
        if (!(error instanceof SqlError)) throw error;
        return { results: sink.results, error: `${error.code}: ${error.message}` } satisfies Answer;
      } finally {
        await session.close();
        admitted.leave();
      }
    },
  );
}
