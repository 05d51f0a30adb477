/**
 * What `rookery-db` exports: `rookery start` inside the caller's process, for applications and their tests. The process
 * stays the caller's, so nothing here reads its environment, handles its signals, prints or exits.
 *
 * This file's declarations are published alone, so its exported types may name nothing from another module.
 */
import { mkdtempSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { connectable, formatAddress } from '../shared/http/address.js';
import { startEmbedded } from './embedded.js';
import { createLogger } from './logger.js';
import { checkServerOptions } from './server-options.js';
import { Resources } from './service.js';

export interface ServerOptions {
  /** Where the data is kept; created if missing. By default a temporary directory, which `close` removes. */
  readonly dataDir?: string | undefined;
  /** The address for SQL and HTTP; `127.0.0.1` by default. Any that is not loopback needs `rootPassword`. */
  readonly host?: string | undefined;
  /** The SQL port. The default, 0, picks a free one. */
  readonly port?: number | undefined;
  /** The port for health, metrics, the console and the RAG API. The default, 0, picks a free one. */
  readonly httpPort?: number | undefined;
  /** The password of `root`, which has none by default. */
  readonly rootPassword?: string | undefined;
  /** Writes are refused as the whole process nears this much memory. By default 90% of the container or machine. */
  readonly memoryMib?: number | undefined;
  /** What is logged to stderr; `warn` by default. */
  readonly logLevel?: 'debug' | 'info' | 'warn' | 'error' | 'silent' | undefined;
  /** The variables of the RAG API, such as `ADMIN_EMAIL` and `ADMIN_PASSWORD`. Without those two it is off. */
  readonly rag?: Readonly<Record<string, string>> | undefined;
}

export interface Server {
  /** Such as `mariadb://root@127.0.0.1:40123/test`, with the password if there is one. */
  readonly url: string;
  /** Such as `http://127.0.0.1:40124`. */
  readonly httpUrl: string;
  readonly host: string;
  readonly port: number;
  readonly httpPort: number;
  /** An absolute path. */
  readonly dataDir: string;
  /**
   * Ends every connection, rolls back what is uncommitted, and frees the ports, threads and directory. Harmless to
   * repeat. A server whose disk fails closes itself, and this then rejects with that failure.
   */
  close(): Promise<void>;
}

/**
 * Resolves when queries can be answered. Rejects with a `TypeError` for a bad option, and with an `Error` for a port or
 * directory that cannot be used; nothing is then left open.
 */
export async function startServer(options: ServerOptions = {}): Promise<Server> {
  checkServerOptions(options);
  const { host = '127.0.0.1', port = 0, httpPort = 0, logLevel = 'warn', rag = {}, rootPassword, memoryMib } = options;
  const logger = createLogger(logLevel);
  const resources = new Resources();
  const dataDir = resolve(options.dataDir ?? temporaryDirectory(resources));
  const starting = startEmbedded(
    { dataDir, host, port, httpPort, rootPassword, memoryMib, ssl: 'on', drainMs: 0, ragVariables: rag },
    { logger, resources, onFatal },
  );
  let closing: Promise<void> | undefined;
  let failure: Error | undefined;

  function onFatal(error: Error): void {
    logger.error({ err: error }, 'stopping after a fatal error');
    failure ??= error;
    // The caller hears of it from its own call.
    close().catch(() => {});
  }

  async function close(): Promise<void> {
    closing ??= Promise.allSettled([starting]).then(() => resources.close());
    await closing;
    if (failure) throw failure;
  }

  try {
    const { address, httpAddress } = await starting;
    if (failure) throw failure;
    const [sql, http] = [connectable(address), connectable(httpAddress!)];
    const login = rootPassword === undefined ? 'root' : `root:${encodeURIComponent(rootPassword)}`;
    const url = `mariadb://${login}@${formatAddress(sql)}/test`;
    return { ...sql, url, httpUrl: `http://${formatAddress(http)}`, httpPort: http.port, dataDir, close };
  } catch (error) {
    await close();
    throw error;
  }
}

function temporaryDirectory(resources: Resources): string {
  const path = mkdtempSync(join(tmpdir(), 'rookery-'));
  resources.add({ close: () => rm(path, { recursive: true, force: true, maxRetries: 3 }) });
  return path;
}
