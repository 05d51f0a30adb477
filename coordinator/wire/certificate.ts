/**
 * A self-signed certificate, for a server that was given none. It names nobody and nothing vouches for it: a client
 * trusts it because the server ties its fingerprint to the user's password (see `login`).
 *
 * `node:crypto` makes and signs the key, and only the fixed frame of RFC 5280 around it is written here.
 */
import { generateKeyPairSync, randomBytes, sign, X509Certificate } from 'node:crypto';

const Tag = {
  integer: 2,
  bitString: 3,
  objectId: 6,
  text: 0x0c,
  time: 0x17,
  longTime: 0x18,
  sequence: 0x30,
  set: 0x31,
  version: 0xa0,
};

const COMMON_NAME = '550403';
const ECDSA_WITH_SHA256 = '2a8648ce3d040302';
const VERSION_3 = 2;

export interface KeyPairPem {
  readonly certificate: string;
  readonly key: string;
}

/** One DER element. */
function element(tag: number, ...parts: (Uint8Array | string)[]): Buffer {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const digits = body.length > 0xff ? [body.length >> 8, body.length & 0xff] : [body.length];
  const length = body.length < 0x80 ? digits : [0x80 | digits.length, ...digits];
  return Buffer.concat([Buffer.of(tag, ...length), body]);
}

const sequence = (...parts: Buffer[]) => element(Tag.sequence, ...parts);
const objectId = (hex: string) => element(Tag.objectId, Buffer.from(hex, 'hex'));

export function generateCertificate(): KeyPairPem {
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const name = sequence(element(Tag.set, sequence(objectId(COMMON_NAME), element(Tag.text, 'Rookery'))));
  const algorithm = sequence(objectId(ECDSA_WITH_SHA256));
  // The key lives only as long as the process, so the dates need only suit every client's clock.
  const validity = sequence(element(Tag.time, '000101000000Z'), element(Tag.longTime, '99991231235959Z'));
  const serialNumber = element(Tag.integer, Buffer.of(1), randomBytes(15));
  const version = element(Tag.version, element(Tag.integer, Buffer.of(VERSION_3)));
  const subjectKey = publicKey.export({ type: 'spki', format: 'der' });
  const signed = sequence(version, serialNumber, algorithm, name, validity, name, subjectKey);
  const signature = element(Tag.bitString, Buffer.of(0), sign('sha256', signed, privateKey));
  return {
    certificate: new X509Certificate(sequence(signed, algorithm, signature)).toString(),
    key: privateKey.export({ type: 'pkcs8', format: 'pem' }).toString(),
  };
}
