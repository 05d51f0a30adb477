/** What the operator has configured. docs/rag.md lists the variables. */
import { limits } from '../../shared/limits.js';
import { StartupError } from '../../shared/runtime/startup-error.js';
import type { Environment } from './environment.js';
import { type IngestionSettings, readIngestionSettings } from './ingestion/settings.js';
import { type ModelSettings, readModelSettings } from './models/settings.js';
import { EMAIL_PATTERN } from './security/email.js';

const DEFAULT_TOKEN_MINUTES = 120;
const YEAR_MINUTES = 365 * 24 * 60;

export interface Settings {
  readonly adminEmail: string;
  readonly adminPassword: string;
  /** Tokens are signed with exactly this, so that another service can verify them. */
  readonly signingKey: string | undefined;
  /** Keys are derived from the first. The others may still open what was sealed before a change. */
  readonly secrets: readonly string[];
  readonly tokenMinutes: number;
  readonly models: ModelSettings;
  readonly ingestion: IngestionSettings;
}

/** Throws a `StartupError`. Call it only if the API is on. */
export function readSettings(environment: Environment, listensOnLoopback: boolean): Settings {
  const adminEmail = environment.text('ADMIN_EMAIL')!.trim();
  const adminPassword = environment.text('ADMIN_PASSWORD')!;
  if (adminEmail.length > limits.emailChars || !new RegExp(EMAIL_PATTERN).test(adminEmail)) {
    throw new StartupError('ADMIN_EMAIL must be an email address');
  }
  const secretKey = environment.text('SECRET_KEY');
  const secrets = [secretKey, adminPassword, environment.text('PREVIOUS_SECRET_KEY')];
  return {
    adminEmail,
    adminPassword,
    signingKey: environment.text('JWT_SECRET_KEY') ?? secretKey,
    secrets: secrets.filter((secret) => secret !== undefined),
    tokenMinutes: environment.integer('ACCESS_TOKEN_EXPIRE_MINUTES', 1, YEAR_MINUTES) ?? DEFAULT_TOKEN_MINUTES,
    models: readModelSettings(environment),
    ingestion: readIngestionSettings(environment, listensOnLoopback),
  };
}
