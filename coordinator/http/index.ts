/**
 * Web applications on a coordinator's HTTP port.
 *
 * The port belongs to the status server, which answers `/healthz`, `/readyz` and `/metrics` by itself and hands every
 * other request to `webListener`. The first of those loads fastify and mounts the applications, so a server that is only
 * ever asked for SQL pays nothing for them.
 *
 * An application is a fastify plugin. All share the conventions of `application.ts`: JSON bodies, TypeBox schemas, and
 * errors as `{"detail": "…"}`. A route that takes a password must call `checkOrigin`.
 */
import type { RequestListener } from 'node:http';
import type { FastifyInstance } from 'fastify';
import type { Logger } from '../../shared/runtime/logger.js';

export interface WebApplication {
  /** Adds its routes. Hooks and plugins that it registers apply only to those. */
  mount(server: FastifyInstance): Promise<void>;
}

export function webListener(applications: readonly WebApplication[], logger: Logger): RequestListener {
  let loading: Promise<FastifyInstance> | undefined;
  return (request, response) => {
    loading ??= import('./application.js').then(({ createServer }) => createServer(applications, logger));
    loading
      .then((server) => server.routing(request, response))
      .catch((error: unknown) => {
        logger.error({ err: error }, 'the web applications could not be loaded');
        response.destroy();
      });
  };
}
