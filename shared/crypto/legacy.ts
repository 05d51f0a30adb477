/** The password hash of before MySQL 4.1, and the cipher of ENCODE that is built on it. Neither is secure. */
import { inSlices, type Steps } from './steps.js';

const RANDOM_MODULUS = 0x3fffffff;

/** The generator behind a seeded RAND() and ENCODE. Its numbers are in [0, 1). */
export function legacyRandom(firstSeed: number, secondSeed: number): () => number {
  let first = firstSeed % RANDOM_MODULUS;
  let second = secondSeed % RANDOM_MODULUS;
  return () => {
    first = (first * 3 + second) % RANDOM_MODULUS;
    second = (first + second + 33) % RANDOM_MODULUS;
    return first / RANDOM_MODULUS;
  };
}

/** Two words of 31 bits. Spaces and tabs do not count. */
export function legacyHash(password: Buffer): [number, number] {
  let first = 1_345_345_333;
  let second = 0x12345671;
  let sum = 7;
  for (let at = 0; at < password.length; at++) {
    const byte = password[at]!;
    if (byte === 0x20 || byte === 0x09) continue;
    first ^= Math.imul((first & 63) + sum, byte) + (first << 8);
    second = (second + ((second << 8) ^ first)) | 0;
    sum = (sum + byte) | 0;
  }
  return [first & 0x7fffffff, second & 0x7fffffff];
}

/** Substitutes each byte through a shuffled alphabet, under a mask that is fed by the generator and the plain text. */
export function* legacyCipher(direction: 'encode' | 'decode', input: Buffer, password: Buffer): Steps<Buffer> {
  const random = legacyRandom(...legacyHash(password));
  const nextByte = () => Math.floor(random() * 255);
  const plainOf = Uint8Array.from({ length: 256 }, (_, byte) => byte);
  for (let byte = 0; byte < 256; byte++) {
    const other = nextByte();
    [plainOf[byte], plainOf[other]] = [plainOf[other]!, plainOf[byte]!];
  }
  const codeOf = new Uint8Array(256);
  for (let code = 0; code < 256; code++) codeOf[plainOf[code]!] = code;

  const output = Buffer.from(input);
  const encodes = direction === 'encode';
  let mask = 0;
  yield* inSlices(output, (slice) => {
    for (let at = 0; at < slice.length; at++) {
      mask ^= nextByte();
      const plain = encodes ? slice[at]! : plainOf[slice[at]! ^ mask]!;
      slice[at] = encodes ? codeOf[plain]! ^ mask : plain;
      mask ^= plain;
    }
  });
  return output;
}
