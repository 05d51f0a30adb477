/** The command line's flags. `--some-flag` can also be given as `ROOKERY_SOME_FLAG`. */
import { InvalidArgumentError, Option } from 'commander';
import { type Address, formatAddress, parseAddress, parsePort } from '../shared/http/address.js';
import { LOG_LEVELS } from './logger.js';
import { MAX_MEMORY_MIB } from './memory.js';

const MAX_LOCAL_NODES = 16;
const MAX_RAFT_LOG_MIB = 1024;
const MAX_SPLIT_MIB = 1024 * 1024;
const MAX_REPLACE_AFTER_SECONDS = 30 * 86_400;
const MAX_MOVE_RATE = 65_536;

export function flag(name: string, placeholder: string, description: string): Option {
  return new Option(`--${name} <${placeholder}>`, description).env(
    `ROOKERY_${name.toUpperCase().replaceAll('-', '_')}`,
  );
}

export function invalid(expectation: string): never {
  throw new InvalidArgumentError(`Expected ${expectation}.`);
}

export const toText = (text: string) => text || invalid('a value');
const toPort = (text: string) => parsePort(text) ?? invalid('a port from 0 to 65535');
const toZone = (text: string) =>
  /^[\w.-]{0,64}$/.test(text) ? text : invalid('up to 64 letters, digits, dots and dashes');
const toUrl = (text: string) =>
  /^https?:\/\//i.test(text) && URL.canParse(text) ? text : invalid('a URL such as https://store.example.com');
const toAddress = (text: string) => parseAddress(text) ?? invalid('host:port');

function toPeer(text: string): Address {
  const address = toAddress(text.trim());
  return address.port > 0 ? address : invalid('a port other than 0');
}

function toPeers(text: string): string[] {
  return [...new Set(text.split(',').map((part) => formatAddress(toPeer(part))))];
}

function upTo(max: number): (text: string) => number {
  return (text) => (/^[1-9]\d*$/.test(text) && Number(text) <= max ? Number(text) : invalid(`1 to ${max}`));
}

export const flags = {
  dataDir: () => flag('data-dir', 'path', 'where the data is kept; created if missing').argParser(toText),
  host: () => flag('host', 'address', 'address for SQL and HTTP').argParser(toText).default('127.0.0.1'),
  port: () => flag('port', 'number', 'SQL port; 0 picks a free one').argParser(toPort).default(3306),
  httpPort: () => flag('http-port', 'number', 'port for health, metrics and the RAG API').argParser(toPort),
  listen: () => flag('listen', 'host:port', 'address for other nodes').argParser(toAddress).makeOptionMandatory(),
  advertise: () => flag('advertise', 'host:port', 'how others reach this node (default: --listen)').argParser(toPeer),
  join: () => flag('join', 'host:port,...', 'addresses of data nodes').argParser(toPeers).makeOptionMandatory(),
  clusterTls: () => [
    flag('cluster-ca', 'path', 'PEM authority that signs the certificates of this cluster, and no others').argParser(
      toText,
    ),
    flag('cluster-cert', 'path', 'PEM certificate for mutual TLS between nodes').argParser(toText),
    flag('cluster-key', 'path', 'PEM private key of --cluster-cert').argParser(toText),
  ],
  nodes: () => flag('nodes', 'count', 'data nodes (default: as before, or 3)').argParser(upTo(MAX_LOCAL_NODES)),
  raftLogMib: () =>
    flag('raft-log-mib', 'size', 'log kept per partition for replicas that are behind (default: 64)').argParser(
      upTo(MAX_RAFT_LOG_MIB),
    ),
  memoryMib: () =>
    flag('memory-mib', 'size', 'memory budget of a data node (default: 90% of the container or machine)').argParser(
      upTo(MAX_MEMORY_MIB),
    ),
  zone: () => flag('zone', 'name', 'where this node stands; replicas are spread over zones').argParser(toZone),
  splitMib: () =>
    flag('split-mib', 'size', 'a partition splits when it holds this much (default: 4096)').argParser(
      upTo(MAX_SPLIT_MIB),
    ),
  replaceAfter: () =>
    flag('replace-after', 'seconds', 'how long a node may be silent before it is replaced (default: 60)').argParser(
      upTo(MAX_REPLACE_AFTER_SECONDS),
    ),
  moveRate: () =>
    flag('move-rate', 'MiB/s', 'how fast each replica is copied to another node (default: 32)').argParser(
      upTo(MAX_MOVE_RATE),
    ),
  ssl: () => flag('ssl', 'on|off', 'whether SQL clients are offered TLS').choices(['on', 'off']).default('on'),
  sslCert: () =>
    flag('ssl-cert', 'path', 'PEM certificate for SQL clients (default: a generated one)').argParser(toText),
  sslKey: () => flag('ssl-key', 'path', 'PEM private key of --ssl-cert').argParser(toText),
  desKeyFile: () => flag('des-key-file', 'path', 'numbered keys for DES_ENCRYPT and DES_DECRYPT').argParser(toText),
  defaultsFile: () => flag('defaults-file', 'path', 'a MariaDB option file, for global variables').argParser(toText),
  transactionIsolation: () =>
    flag(
      'transaction-isolation',
      'level',
      'READ-UNCOMMITTED, READ-COMMITTED, REPEATABLE-READ (default) or SERIALIZABLE',
    ),
  transactionReadOnly: () =>
    new Option('--transaction-read-only [ON|OFF]', 'make transactions READ ONLY by default').env(
      'ROOKERY_TRANSACTION_READ_ONLY',
    ),
  client: () => [
    flag('host', 'address', "the server's address").argParser(toText).default('127.0.0.1'),
    flag('port', 'number', "the server's SQL port").argParser(toPort).default(3306),
    flag('user', 'name', 'who to log in as; the password is ROOKERY_PASSWORD').default('root'),
    flag('ssl-ca', 'path', 'use TLS, and trust this certificate').argParser(toText),
  ],
  s3: () => [
    flag('s3-endpoint', 'url', 'of a store that is compatible with S3 (default: Amazon)').argParser(toUrl),
    flag('s3-region', 'name', "the bucket's region (default: AWS_REGION, or us-east-1)").argParser(toText),
  ],
  logLevel: () => flag('log-level', 'level', 'what is logged to stderr').choices(LOG_LEVELS).default('warn'),
};

/** Secrets have no flags, because other users of a machine can read its command lines. */
export function secrets() {
  return {
    rootPassword: process.env.ROOKERY_ROOT_PASSWORD || undefined,
    clusterSecret: process.env.ROOKERY_CLUSTER_SECRET || undefined,
  };
}

export function passwordOf(user: string): string | undefined {
  return process.env.ROOKERY_PASSWORD || (user === 'root' ? secrets().rootPassword : undefined);
}

export const SECRETS_HELP = `
Secrets (environment only):
  ROOKERY_ROOT_PASSWORD   root's password; needed to serve SQL beyond loopback
  ROOKERY_PASSWORD        the password that import, backup and restore log in with
  AWS_ACCESS_KEY_ID,      for a backup in S3, with AWS_SESSION_TOKEN if there is one
  AWS_SECRET_ACCESS_KEY
  ROOKERY_CLUSTER_SECRET  shared by all processes of a cluster; a data node needs it,
                          or mutual TLS, to listen beyond loopback
  ADMIN_EMAIL,            switch the RAG API on; also read from .env and
  ADMIN_PASSWORD          config.env`;
