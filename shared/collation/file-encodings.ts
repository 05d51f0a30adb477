/** What the bytes of a text file say about their encoding. */

export const WESTERN = 'windows-1252';

export const SIGNATURE_BYTES = 4;

/** By their first bytes in hexadecimal. The last two have no mark, but start with two Latin letters. */
const UNICODE_FORMS: readonly [RegExp, string][] = [
  [/^efbbbf/, 'utf-8'],
  [/^fffe0000/, 'utf-32le'],
  [/^0000feff/, 'utf-32be'],
  [/^fffe/, 'utf-16le'],
  [/^feff/, 'utf-16be'],
  [/^..00..00/, 'utf-16le'],
  [/^00..00../, 'utf-16be'],
];

export function signatureOf(head: Buffer): string {
  return head.toString('hex', 0, SIGNATURE_BYTES);
}

export function unicodeFormOf(signature: string): string | undefined {
  return UNICODE_FORMS.find(([pattern]) => pattern.test(signature))?.[1];
}

/** These match bytes read as Latin-1. */
export const UTF8_SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/;
/** Western words have an accent here and there. Other scripts have nothing else. */
export const NOT_WESTERN = /[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]/;
