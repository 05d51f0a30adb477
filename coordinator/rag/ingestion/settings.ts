/** What the operator has configured for ingestion. docs/ingestion.md and docs/object-storage.md list the variables. */
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import { limits } from '../../../shared/limits.js';
import { StartupError } from '../../../shared/runtime/startup-error.js';
import type { Environment } from '../environment.js';
import type { S3Access } from '../sources/s3.js';
import type { WorkerLimits } from '../workers/pool.js';

const MiB = 2 ** 20;
const DAY_SECONDS = 86_400;

export const LLAMAPARSE_PRESETS = ['agentic', 'cost_effective', 'agentic_plus'] as const;

/** For each user. One that is not set is Infinity. */
export interface Quotas {
  readonly documents: number;
  readonly storageBytes: number;
  readonly runningJobs: number;
  readonly filesPerSync: number;
  readonly requestsPerMinute: number;
}

export type FileStorage =
  | { readonly type: 'local'; readonly path: string }
  | { readonly type: 's3'; readonly access: S3Access; readonly prefix: string };

export interface LlamaParseSettings {
  readonly url: string;
  readonly apiKey: string;
  readonly preset: (typeof LLAMAPARSE_PRESETS)[number];
  readonly timeoutMs: number;
}

export interface IngestionSettings {
  /** Tasks at once, on this coordinator. */
  readonly concurrency: number;
  readonly leaseMs: number;
  readonly workers: WorkerLimits;
  readonly maxFileBytes: number;
  /** Undefined if a file may have any name. */
  readonly allowedExtensions: readonly string[] | undefined;
  readonly chunkSize: number;
  readonly chunkOverlap: number;
  readonly quotas: Quotas;
  readonly fileStorage: FileStorage;
  /** For users who have no ingest directory of their own. */
  readonly defaultDirectory: string | undefined;
  /** The origins that an `endpoint_url` may have. */
  readonly storageOrigins: readonly string[] | 'loopback';
  /** How long a storage service may be silent. */
  readonly storageTimeoutMs: number;
  readonly llamaParse: LlamaParseSettings | undefined;
  readonly sqlRole: string | undefined;
  readonly sqlDatabase: string | undefined;
}

export function readIngestionSettings(environment: Environment, listensOnLoopback: boolean): IngestionSettings {
  const duration = (name: string, seconds: number) =>
    Math.round(1000 * (environment.number(name, 0.001, DAY_SECONDS) ?? seconds));
  const quota = (name: string) => environment.integer(name, 1) ?? Infinity;
  const concurrency = environment.integer('INGEST_CONCURRENCY', 1, 256) ?? 4;
  const chunkSize = environment.integer('CHUNK_SIZE', limits.minChunkSize, limits.maxChunkSize) ?? 512;
  const apiKey = environment.text('LLAMA_CLOUD_API_KEY');
  return {
    concurrency,
    leaseMs: 1000 * (environment.integer('INGEST_LEASE_SECONDS', 1, DAY_SECONDS) ?? 15),
    workers: {
      processes: Math.min(concurrency, availableParallelism()),
      timeoutMs: duration('EXTRACTION_TIMEOUT_SECONDS', 120),
      memoryBytes: MiB * (environment.integer('EXTRACTION_MEMORY_MB', 128, 65_536) ?? 1024),
    },
    maxFileBytes: environment.bytes('MAX_FILE_SIZE') ?? 200 * MiB,
    allowedExtensions: environment.list('ALLOWED_FILE_EXTENSIONS'),
    chunkSize,
    chunkOverlap: environment.integer('CHUNK_OVERLAP', 0, chunkSize - 1) ?? Math.min(128, Math.floor(chunkSize / 4)),
    quotas: {
      documents: quota('QUOTA_MAX_DOCUMENTS'),
      storageBytes: MiB * quota('QUOTA_MAX_STORAGE_MB'),
      runningJobs: quota('QUOTA_MAX_CONCURRENT_TASKS'),
      filesPerSync: quota('QUOTA_MAX_FILES_PER_SYNC'),
      requestsPerMinute: quota('QUOTA_RATE_LIMIT_RPM'),
    },
    fileStorage: readFileStorage(environment),
    defaultDirectory: environment.text('INGEST_DIRECTORY'),
    storageOrigins: environment.list('ALLOWED_STORAGE_ENDPOINTS')?.map(origin) ?? (listensOnLoopback ? 'loopback' : []),
    storageTimeoutMs: duration('STORAGE_TIMEOUT_SECONDS', 30),
    llamaParse:
      apiKey === undefined
        ? undefined
        : {
            apiKey,
            url: environment.url('LLAMA_CLOUD_BASE_URL') ?? 'https://api.cloud.llamaindex.ai',
            preset: environment.choice('LLAMAPARSE_PRESET', LLAMAPARSE_PRESETS) ?? 'agentic',
            timeoutMs: duration('LLAMAPARSE_TIMEOUT_SECONDS', 600),
          },
    sqlRole: environment.text('DEFAULT_SQL_ROLE'),
    sqlDatabase: environment.text('DB_NAME'),
  };
}

function origin(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url && /^https?:$/.test(url.protocol) && url.href === `${url.origin}/`) return url.origin;
  throw new StartupError('ALLOWED_STORAGE_ENDPOINTS must list origins, such as https://minio.example.com:9000');
}

function readFileStorage(environment: Environment): FileStorage {
  if (environment.choice('FILE_STORAGE_TYPE', ['local', 's3']) !== 's3') {
    return { type: 'local', path: resolve(environment.text('LOCAL_STORAGE_PATH') ?? 'uploaded_files') };
  }
  const required = (name: string) => {
    const value = environment.text(name);
    if (value === undefined) throw new StartupError(`FILE_STORAGE_TYPE=s3 needs ${name}`);
    return value;
  };
  const endpoint = environment.url('MANAGED_S3_ENDPOINT_URL');
  return {
    type: 's3',
    prefix: environment.text('MANAGED_S3_PREFIX') ?? '',
    access: {
      bucket: required('MANAGED_S3_BUCKET'),
      region: environment.text('MANAGED_S3_REGION') ?? environment.text('AWS_DEFAULT_REGION'),
      accessKeyId: required('AWS_ACCESS_KEY_ID'),
      secretAccessKey: required('AWS_SECRET_ACCESS_KEY'),
      sessionToken: environment.text('AWS_SESSION_TOKEN'),
      endpoint,
      usesPathStyle: environment.flag('MANAGED_S3_USE_PATH_STYLE') ?? endpoint !== undefined,
      certificates: readCertificates(environment.text('AWS_CA_BUNDLE')),
    },
  };
}

function readCertificates(path: string | undefined): Buffer | undefined {
  try {
    return path === undefined ? undefined : readFileSync(path);
  } catch (error) {
    throw new StartupError(`Cannot read AWS_CA_BUNDLE: ${(error as Error).message}`);
  }
}
