import { createHash, timingSafeEqual } from 'node:crypto';

export interface Credentials {
  readonly user: string;
  /** `localhost` for a loopback client, otherwise its address. */
  readonly host: string;
  /** The random bytes that the server sent. */
  readonly scramble: Buffer;
  /** The `mysql_native_password` answer to them. Empty for an empty password. */
  readonly proof: Buffer;
}

export interface Authenticator {
  accepts(credentials: Credentials): boolean | Promise<boolean>;
}

/** Knows one account, `root`: from anywhere with its password, or from loopback only if it has none. */
export class RootAuthenticator implements Authenticator {
  private readonly passwordHash: Buffer | undefined;

  constructor(password: string | undefined) {
    this.passwordHash = password ? sha1(sha1(Buffer.from(password))) : undefined;
  }

  accepts({ user, host, scramble, proof }: Credentials): boolean {
    const proven = this.passwordHash
      ? provesPassword(proof, scramble, this.passwordHash)
      : proof.length === 0 && host === 'localhost';
    return proven && user === 'root';
  }
}

/** The proof is SHA1(password) masked with SHA1(scramble, hash), where the stored hash is SHA1(SHA1(password)). */
function provesPassword(proof: Buffer, scramble: Buffer, passwordHash: Buffer): boolean {
  const mask = sha1(Buffer.concat([scramble, passwordHash]));
  if (proof.length !== mask.length) return false;
  return timingSafeEqual(sha1(mask.map((byte, index) => byte ^ proof[index]!)), passwordHash);
}

function sha1(bytes: Uint8Array): Buffer {
  return createHash('sha1').update(bytes).digest();
}
