/** What each provider needs to reach a bucket, and where an integration may point. */
import { type Static, Type } from '@sinclair/typebox';
import { isLoopback } from '../../../shared/http/address.js';
import { httpErrors } from '../../http/errors.js';
import { fields, optional } from '../../http/schemas.js';
import { validated } from '../../http/validation.js';
import type { IngestionSettings } from '../ingestion/settings.js';
import type { Bucket } from './bucket.js';

export const PROVIDER_TYPES = ['s3', 'minio', 'gcs'] as const;

export type ProviderType = (typeof PROVIDER_TYPES)[number];

/** A bucket and a region become part of a host name, so neither may hold what could end one. */
const BucketName = Type.String({ pattern: '^[A-Za-z0-9][\\w.-]{0,254}$' });
const Region = Type.String({ pattern: '^[A-Za-z0-9][A-Za-z0-9-]{0,62}$' });
const Secret = Type.String({ minLength: 1, maxLength: 8192 });
const EndpointUrl = Type.String({ maxLength: 1024, description: 'Its origin must be in ALLOWED_STORAGE_ENDPOINTS' });

const S3_FIELDS = {
  bucket: BucketName,
  region: optional(Region),
  access_key_id: Type.String({ pattern: '^[!-~]{1,256}$' }),
  secret_access_key: Secret,
  session_token: optional(Secret),
};

export const CREDENTIALS = {
  s3: fields({ ...S3_FIELDS, endpoint_url: optional(EndpointUrl) }),
  minio: fields({ ...S3_FIELDS, endpoint_url: EndpointUrl }),
  gcs: fields({
    bucket: BucketName,
    project_id: optional(Type.String({ maxLength: 255 })),
    service_account_json: Type.Object({
      type: Type.Optional(Type.String({ enum: ['service_account'] })),
      client_email: Type.String({ minLength: 1, maxLength: 255 }),
      private_key: Secret,
      private_key_id: Type.Optional(Type.String({ maxLength: 255 })),
    }),
    endpoint_url: optional(EndpointUrl),
  }),
};

export type Credentials = Static<(typeof CREDENTIALS)[ProviderType]>;

/** Returns what is to be stored. Throws a 422. */
export function checkedCredentials(provider: ProviderType, given: unknown, settings: IngestionSettings): Credentials {
  const credentials: Credentials = validated(CREDENTIALS[provider], given, 'credentials');
  endpointOf(credentials, settings);
  if (!('service_account_json' in credentials)) return credentials;
  const { client_email, private_key, private_key_id } = credentials.service_account_json;
  return { ...credentials, service_account_json: { client_email, private_key, private_key_id } };
}

/** The endpoint is checked again, since the operator may have withdrawn it. */
export async function openBucket(credentials: Credentials, settings: IngestionSettings): Promise<Bucket> {
  const common = { bucket: credentials.bucket, endpoint: endpointOf(credentials, settings) };
  if ('service_account_json' in credentials) {
    const { client_email: email, private_key: privateKey, private_key_id: keyId } = credentials.service_account_json;
    const { GcsBucket } = await import('./gcs.js');
    return new GcsBucket({ ...common, email, privateKey, keyId }, settings.storageTimeoutMs);
  }
  const { S3Bucket } = await import('./s3.js');
  const access = {
    ...common,
    region: credentials.region ?? undefined,
    accessKeyId: credentials.access_key_id,
    secretAccessKey: credentials.secret_access_key,
    sessionToken: credentials.session_token ?? undefined,
    // In the other style the bucket's name would choose the host.
    usesPathStyle: common.endpoint !== undefined,
  };
  return new S3Bucket(access, settings.storageTimeoutMs);
}

/** Returns the origin as it was parsed, so that an SDK cannot read the text in another way. */
function endpointOf({ endpoint_url: text }: Credentials, { storageOrigins }: IngestionSettings): string | undefined {
  if (text === undefined || text === null) return undefined;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.href !== `${url.origin}/`) {
    throw httpErrors.invalid('credentials.endpoint_url must be an origin with no path, such as http://127.0.0.1:9000');
  }
  const isAllowed =
    storageOrigins === 'loopback'
      ? isLoopback(url.hostname.replace(/^\[|\]$/g, ''))
      : storageOrigins.includes(url.origin);
  if (!isAllowed) {
    throw httpErrors.invalid(
      `credentials.endpoint_url: ${url.origin} is not in this server's ALLOWED_STORAGE_ENDPOINTS`,
    );
  }
  return url.origin;
}
