/** The SQL connection of the commands that are clients of a server. */
import { readFile } from 'node:fs/promises';
import mysql, { type Connection, type QueryError } from 'mysql2/promise';

export interface ClientOptions {
  readonly host: string;
  readonly port: number;
  readonly user: string;
  readonly password: string | undefined;
  readonly sslCa?: string;
}

const ACCESS_DENIED = 1045;

/** Unless it `sendsFiles`, no server can ask this process for one. Even then it gets only what a query offers. */
export async function connect(options: ClientOptions, sendsFiles = false): Promise<Connection> {
  const { host, port, user, password = '', sslCa } = options;
  try {
    const secured = sslCa ? { ssl: { ca: await readFile(sslCa), verifyIdentity: true } } : {};
    const flags = sendsFiles ? [] : ['-LOCAL_FILES'];
    const connection = await mysql.createConnection({ host, port, user, password, flags, ...secured });
    // A connection that breaks between statements fails the next one.
    connection.on('error', () => {});
    return connection;
  } catch (error) {
    const { errno, message, code } = error as QueryError;
    const advice = errno === ACCESS_DENIED ? 'check --user and ROOKERY_PASSWORD' : 'check --host and --port';
    throw new Error(`cannot connect to ${host}:${port}: ${message || code}; ${advice}`);
  }
}
