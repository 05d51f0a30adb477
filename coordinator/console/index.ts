/**
 * The web console, at `/console`: a static page, and one route that runs SQL as a database user.
 *
 * The map and the charts are queries of `information_schema`, so the console can show and do nothing that its user's
 * own client could not. Each request brings the password, so there is no login state, and any coordinator can answer.
 */
import type { FastifyInstance } from 'fastify';
import type { WebApplication } from '../http/index.js';
import type { OriginPolicy } from '../http/origin.js';
import type { Engine } from '../session/api.js';

export class WebConsole implements WebApplication {
  /** Unset while the server is starting. */
  engine: Engine | undefined;

  constructor(private readonly origins: OriginPolicy) {}

  async mount(server: FastifyInstance): Promise<void> {
    const { mountConsole } = await import('./routes.js');
    // Sites that may call the RAG API have no business with database logins.
    mountConsole(server, { ...this.origins, origins: [] }, () => this.engine);
  }
}
