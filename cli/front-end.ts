/** The side of a process that clients see: the SQL port and the HTTP port. */
import { WebConsole } from '../coordinator/console/index.js';
import { webListener } from '../coordinator/http/index.js';
import { meters } from '../coordinator/meters.js';
import { RagApi } from '../coordinator/rag/index.js';
import { createEngine, DesKeyFile } from '../coordinator/session/index.js';
import { connectCluster } from '../coordinator/transaction/index.js';
import { type TlsOptions, tlsIdentity, WireServer, WireStatistics } from '../coordinator/wire/index.js';
import { formatAddress, isLoopback, probe } from '../shared/http/address.js';
import { startStatusServer } from '../shared/http/status-server.js';
import { type Metric, reading } from '../shared/metrics/instruments.js';
import type { Transport } from '../shared/rpc/transport.js';
import { systemRuntime } from '../shared/runtime/runtime.js';
import { StartupError } from '../shared/runtime/startup-error.js';
import type { Host, Listening } from './service.js';
import { startupVariables, type VariableFlags } from './startup-variables.js';
import { VERSION } from './version.js';

export interface FrontEndOptions extends VariableFlags, TlsOptions {
  readonly host: string;
  readonly port: number;
  readonly httpPort: number;
  readonly desKeyFile?: string;
  /** How long open transactions get to finish when the process stops. */
  readonly drainMs?: number;
  readonly rootPassword: string | undefined;
  /** These stand in for the process's environment and its files of variables. */
  readonly ragVariables?: Readonly<Record<string, string>>;
}

/** How to reach the data nodes. */
export interface BackEnd {
  readonly join: string[];
  readonly transport: Transport;
}

/**
 * Checks the ports, then calls `openBackEnd`, then waits for the cluster. HTTP answers throughout; the SQL port opens
 * last, so that a client which can connect can also query.
 */
export async function startFrontEnd(
  options: FrontEndOptions,
  { logger, resources }: Host,
  openBackEnd: () => Promise<BackEnd>,
  backEndMetrics: readonly Metric[] = [],
): Promise<Listening> {
  const { host, port, httpPort, desKeyFile, rootPassword, ...tlsOptions } = options;
  const variables = new Map(startupVariables(options, logger));
  if (options.ssl === 'off') variables.set('have_ssl', 'DISABLED');
  if (!isLoopback(host) && !rootPassword) {
    throw new StartupError(`Set ROOKERY_ROOT_PASSWORD to listen on ${host}, which other machines may reach`);
  }
  const desKeys = new DesKeyFile(desKeyFile);
  await desKeys
    .load((warning) => logger.warn({}, warning.message))
    .catch((error: Error) => {
      throw new StartupError(error.message);
    });
  const tls = tlsIdentity(tlsOptions);
  const rag = await RagApi.configure(
    { logger, listensOnLoopback: isLoopback(host), version: VERSION },
    options.ragVariables,
  );
  const address = await probe({ host, port }, 'SQL');
  variables.set('port', address.port);
  const statistics = new WireStatistics();
  const webConsole = new WebConsole(rag.origins);
  let isReady = () => false;
  const status = resources.add(
    await startStatusServer({
      address: { host, port: httpPort },
      logger,
      metrics: [...coordinatorMetrics(statistics), ...backEndMetrics],
      isReady: () => isReady(),
      others: webListener([rag, webConsole], logger),
    }),
  );

  const backEnd = await openBackEnd();
  const cluster = resources.add(
    await connectCluster({ ...backEnd, address: formatAddress(address), runtime: systemRuntime, logger }),
  );
  const engine = createEngine({ cluster, logger, version: VERSION, variables, rootPassword, desKeys });
  webConsole.engine = engine;
  resources.add(rag.start(engine));
  const server = resources.add(new WireServer({ engine, tls, logger, statistics }, options.drainMs));
  await server.listen(address);
  isReady = () => server.isListening && cluster.ready;
  return { address, httpAddress: status.address, servesRag: rag.isOn };
}

function coordinatorMetrics(statistics: WireStatistics): Metric[] {
  return [
    ...Object.values(meters),
    reading('gauge', 'rookery_sql_connections', 'Open client connections.', () => statistics.openConnections),
    reading(
      'counter',
      'rookery_sql_connections_total',
      'Client connections accepted.',
      () => statistics.acceptedConnections,
    ),
    reading('counter', 'rookery_sql_commands_total', 'Commands received from clients.', () => statistics.commands),
    reading(
      'counter',
      'rookery_sql_errors_total',
      'Commands and logins that ended in an error.',
      () => statistics.errors,
    ),
  ];
}
