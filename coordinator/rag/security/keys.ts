/**
 * The keys that sign tokens and encrypt stored credentials.
 *
 * Each comes from a secret in the environment and a random salt in the database. So all coordinators with the same
 * secret have the same keys, there is no default, and a copy of the database alone yields none.
 */
import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';
import { httpErrors } from '../../http/errors.js';
import type { Sql } from '../../local/index.js';
import type { Settings } from '../settings.js';
import { stretch } from './passwords.js';

const CIPHER = 'aes-256-gcm';
const KEY_BYTES = 32;
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

export class Keys {
  private constructor(
    readonly signing: Uint8Array,
    /** The first seals, and any may unseal. */
    private readonly sealing: readonly Buffer[],
  ) {}

  static async derive(sql: Sql, { secrets, signingKey }: Pick<Settings, 'secrets' | 'signingKey'>): Promise<Keys> {
    await sql.execute("INSERT IGNORE INTO salts VALUES ('keys', ?)", [randomBytes(KEY_BYTES)]);
    const [row] = await sql.query<{ salt: Buffer }>("SELECT salt FROM salts WHERE purpose = 'keys'");
    const roots = await Promise.all(secrets.map((secret) => stretch(secret, row!.salt)));
    const keyFor = (purpose: string, root: Buffer) => Buffer.from(hkdfSync('sha256', root, '', purpose, KEY_BYTES));
    return new Keys(
      signingKey === undefined ? keyFor('tokens', roots[0]!) : Buffer.from(signingKey),
      roots.map((root) => keyFor('credentials', root)),
    );
  }

  /** `context` says whose secret it is, so that one copied to another row does not open there. */
  seal(plaintext: string, context: string): Buffer {
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv(CIPHER, this.sealing[0]!, nonce).setAAD(Buffer.from(context));
    return Buffer.concat([nonce, cipher.update(plaintext, 'utf8'), cipher.final(), cipher.getAuthTag()]);
  }

  /** Throws a 409 if it was sealed under a secret that this coordinator lacks. */
  unseal(sealed: Buffer, context: string): string {
    for (const key of this.sealing) {
      const plaintext = decrypt(key, sealed, context);
      if (plaintext !== undefined) return plaintext;
    }
    throw httpErrors.conflict(
      'The stored credentials were encrypted under another SECRET_KEY or ADMIN_PASSWORD. ' +
        'Enter them again, or give the old value as PREVIOUS_SECRET_KEY',
    );
  }
}

function decrypt(key: Buffer, sealed: Buffer, context: string): string | undefined {
  try {
    const decipher = createDecipheriv(CIPHER, key, sealed.subarray(0, NONCE_BYTES), { authTagLength: TAG_BYTES });
    decipher.setAAD(Buffer.from(context)).setAuthTag(sealed.subarray(-TAG_BYTES));
    return Buffer.concat([decipher.update(sealed.subarray(NONCE_BYTES, -TAG_BYTES)), decipher.final()]).toString();
  } catch {
    return undefined;
  }
}
