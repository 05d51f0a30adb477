/**
 * Sessions: where a client's statement meets the parser, the planner and the cluster.
 *
 * Take `UPDATE t SET n = n + 1 WHERE id = 7`.
 * 1. The parser scans it into a shape and its literals. The statement cache, which all sessions share, gives the tree
 *    for that shape, with the literals as parameters.
 * 2. The statement uses a table, so it runs inside `SessionTransactions.run`, where the catalog is up to date.
 * 3. The tree keeps its latest plans, each with what it assumed: the catalog, the settings, the types of parameters.
 *    The first whose assumptions hold is used. Otherwise a new one is made.
 * 4. The plan runs against an `Execution`, which collects rows, warnings and ids. After a change of leader, `run`
 *    starts the statement again with a fresh one, so nothing of the failed attempt is seen.
 * 5. After the commit, the outcome goes to the session, for SHOW WARNINGS and ROW_COUNT(), and to the client.
 *
 * A prepared statement starts at step 2. A statement that uses no table never leaves the coordinator.
 */

import type { Logger } from '../../shared/runtime/logger.js';
import { AccountDirectory, roleNamed } from '../accounts/index.js';
import { patrolBuilds } from '../ddl/index.js';
import type { Cluster } from '../transaction/api.js';
import { Doorkeeper } from './admission.js';
import type { Engine } from './api.js';
import { Counters } from './counters.js';
import { DesKeyFile } from './des-key-file.js';
import { Processes } from './peers/processes.js';
import { TableLocks } from './peers/table-locks.js';
import { Traffic } from './peers/traffic.js';
import { ClientSession } from './session.js';
import type { Server } from './state.js';
import { StatementCache } from './statement-cache.js';
import { TemporarySweeper } from './temporary-sweeper.js';
import { type Changes, GlobalVariables } from './variables/values.js';

export type * from './api.js';
export { startupValue } from './variables/startup.js';
export type { Changes as StartupValues };
export { DesKeyFile };

export interface EngineOptions {
  readonly cluster: Cluster;
  readonly logger: Logger;
  /** The package's. */
  readonly version: string;
  /** Global variables from flags and option files. */
  readonly variables?: Changes;
  /** For the root accounts, until a statement gives them another. */
  readonly rootPassword?: string | undefined;
  readonly desKeys?: DesKeyFile;
}

/** A connection id is the coordinator's id above this many of its own. */
const IDS_PER_COORDINATOR = 2 ** 22;

export function createEngine({
  cluster,
  logger,
  version,
  variables = new Map(),
  rootPassword,
  desKeys = new DesKeyFile(),
}: EngineOptions): Engine {
  const serverVersion = `11.8.0-MariaDB-Rookery-${version}`;
  const server: Server = {
    cluster,
    logger,
    version: serverVersion,
    globals: new GlobalVariables(cluster, serverVersion, variables),
    accounts: new AccountDirectory(cluster, rootPassword),
    statements: new StatementCache(),
    counters: new Counters(),
    processes: new Processes(cluster.board),
    traffic: new Traffic(cluster),
    tableLocks: new TableLocks(cluster.board),
    temporarySweeper: new TemporarySweeper(cluster, logger),
    desKeys,
  };
  patrolBuilds(cluster, logger);
  let issued = 0;
  return {
    serverVersion,
    admission: new Doorkeeper(cluster, server.accounts, server.globals),
    nextConnectionId: () => (cluster.coordinatorId - 1) * IDS_PER_COORDINATOR + 1 + (issued++ % IDS_PER_COORDINATOR),
    openSession: (login) => new ClientSession(server, login),
    findRole: (name) => cluster.refreshCatalog().then(() => server.accounts.accounts.find(roleNamed(name))),
  };
}
