/** A stand-in for `objects.list` and `objects.get` of Cloud Storage's JSON API. It checks each token's signature. */
import { generateKeyPairSync } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { jwtVerify } from 'jose';
import { answer, LoopbackServer } from './loopback.js';

const EMAIL = 'reader@colony.iam.gserviceaccount.com';
const BUCKET = 'colony';
const PAGE_SIZE = 2;

export class GcsServer extends LoopbackServer {
  readonly objects = new Map<string, { readonly bytes: Buffer; readonly generation: number }>();
  private readonly keys = generateKeyPairSync('rsa', { modulusLength: 2048 });
  private generation = 0;

  /** `account` is added to the service account's file. */
  credentials(account: object = {}) {
    const private_key = this.keys.privateKey.export({ type: 'pkcs8', format: 'pem' });
    const service_account_json = { type: 'service_account', client_email: EMAIL, private_key, ...account };
    return { bucket: BUCKET, project_id: 'colony', service_account_json, endpoint_url: this.url };
  }

  put(objects: Record<string, string | Buffer>): void {
    for (const [name, bytes] of Object.entries(objects)) {
      this.objects.set(name, { bytes: Buffer.from(bytes), generation: ++this.generation });
    }
  }

  takeDownloads(): string[] {
    const media = this.requests.splice(0).filter(({ url }) => url.searchParams.get('alt') === 'media');
    return media.map(({ url }) => decodeURIComponent(url.pathname.split('/').at(-1)!)).sort();
  }

  protected override async serve(url: URL, response: ServerResponse, { headers }: IncomingMessage): Promise<void> {
    const refuse = (code: number, message: string) => void answer(response, code, { error: { code, message } });
    const token = headers.authorization?.replace('Bearer ', '') ?? '';
    const claims = await jwtVerify(token, this.keys.publicKey, { issuer: EMAIL }).catch(() => undefined);
    if (!claims) return refuse(401, 'Invalid Credentials');
    const [, bucket, name] = /^\/storage\/v1\/b\/([^/]+)\/o(?:\/([^/]+))?$/.exec(url.pathname) ?? [];
    if (bucket !== BUCKET) return refuse(404, 'The specified bucket does not exist.');
    if (name === undefined) return void answer(response, 200, this.list(Object.fromEntries(url.searchParams)));
    const object = this.objects.get(decodeURIComponent(name));
    if (!object || url.searchParams.get('alt') !== 'media') return refuse(404, 'No such object');
    response.writeHead(200, { 'content-type': 'application/octet-stream' }).end(object.bytes);
  }

  private list({ prefix = '', delimiter, pageToken = '0' }: Record<string, string>): object {
    const names = [...this.objects.keys()]
      .filter((name) => name.startsWith(prefix) && !(delimiter && name.includes(delimiter, prefix.length)))
      .sort();
    const end = Number(pageToken) + PAGE_SIZE;
    const items = names.slice(Number(pageToken), end).map((name) => {
      const { bytes, generation } = this.objects.get(name)!;
      const etag = Buffer.from(`generation ${generation}`).toString('base64');
      return {
        kind: 'storage#object',
        bucket: BUCKET,
        name,
        etag,
        size: `${bytes.length}`,
        generation: `${generation}`,
      };
    });
    return {
      kind: 'storage#objects',
      ...(items.length > 0 && { items }),
      ...(end < names.length && { nextPageToken: `${end}` }),
    };
  }
}
