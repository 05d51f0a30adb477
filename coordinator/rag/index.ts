/**
 * The RAG API: documents in, search results and answers out, over HTTP.
 *
 * It is an application of the database like any other. It speaks only SQL, through in-process sessions, and all that it
 * knows is in the tables of `rookery_rag`. So any coordinator can serve any request, and none holds anything to lose.
 *
 * A file becomes a row of `documents`, then a text, then `chunks`, each with a vector. A question is embedded by the same
 * model, and one statement finds the nearest chunks that the user may read. Those go to a language model as numbered
 * sources, and the markers in its answer are checked against them.
 *
 * This file is all that a server loads while the API is off.
 */
import type { FastifyInstance } from 'fastify';
import type { Logger } from '../../shared/runtime/logger.js';
import { httpErrors } from '../http/errors.js';
import type { WebApplication } from '../http/index.js';
import type { OriginPolicy } from '../http/origin.js';
import type { Engine } from '../session/api.js';
import type { Rag } from './context.js';
import { Environment } from './environment.js';
import type { RagService } from './service.js';
import type { Settings } from './settings.js';

export interface RagOptions {
  readonly logger: Logger;
  readonly listensOnLoopback: boolean;
  /** The package's. */
  readonly version: string;
}

export class RagApi implements WebApplication {
  private service: Promise<RagService> | undefined;

  private constructor(
    private readonly options: RagOptions,
    /** Undefined while the API is off. */
    private readonly settings: Settings | undefined,
    readonly origins: OriginPolicy,
  ) {}

  /** Reads the environment, unless `variables` are given. Throws a `StartupError`. */
  static async configure(options: RagOptions, variables?: Readonly<Record<string, string>>): Promise<RagApi> {
    const { listensOnLoopback } = options;
    const environment = variables ? Environment.of(variables) : await Environment.load(options.logger);
    const isOn = environment.text('ADMIN_EMAIL') && environment.text('ADMIN_PASSWORD');
    const settings = isOn ? (await import('./settings.js')).readSettings(environment, listensOnLoopback) : undefined;
    const list = (name: string) => environment.list(name)?.map((each) => each.toLowerCase().replace(/\/$/, '')) ?? [];
    return new RagApi(options, settings, {
      listensOnLoopback,
      hosts: list('ALLOWED_HOSTS'),
      origins: list('CORS_ALLOWED_ORIGINS'),
    });
  }

  get isOn(): boolean {
    return this.settings !== undefined;
  }

  /** Returns at once. The tables are made, and work is taken up, in the background. */
  start(engine: Engine): this {
    const { settings, options } = this;
    this.service =
      settings && import('./service.js').then(({ RagService }) => new RagService(settings, engine, options.logger));
    return this;
  }

  async mount(server: FastifyInstance): Promise<void> {
    const { mountRoutes } = await import('./mount.js');
    await mountRoutes(server, { ...this.options, origins: this.origins, rag: () => this.rag() });
  }

  async close(): Promise<void> {
    await (await this.service)?.close();
  }

  private async rag(): Promise<Rag> {
    if (!this.isOn) {
      throw httpErrors.unavailable(
        'The RAG API is off. Set ADMIN_EMAIL and ADMIN_PASSWORD in the environment, .env or config.env, and restart',
      );
    }
    if (!this.service) throw httpErrors.unavailable('The server is starting');
    return (await this.service).ready();
  }
}
