import { createHash } from 'node:crypto';

/** What `mysql_native_password` stores, and PASSWORD() returns. */
export function nativePasswordHash(password: Buffer): string {
  if (password.length === 0) return '';
  const once = createHash('sha1').update(password).digest();
  return `*${createHash('sha1').update(once).digest('hex').toUpperCase()}`;
}
