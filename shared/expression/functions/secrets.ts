/** Functions that make keys and password hashes. The algorithms are in shared/crypto/. */
import { randomBytes } from 'node:crypto';
import { keyBitsOf } from '../../crypto/aes.js';
import { hkdf, isBriefPbkdf2, pbkdf2 } from '../../crypto/kdf.js';
import { legacyHash } from '../../crypto/legacy.js';
import { nativePasswordHash } from '../../crypto/native-password.js';
import { namesRounds, randomSetting, unixCrypt } from '../../crypto/unix-crypt.js';
import { errors } from '../../errors/index.js';
import { converter } from '../../values/convert.js';
import { clamp } from '../../values/numbers.js';
import { BIGINT, BOOLEAN, binaryOfLength, INT, LONGBLOB } from '../../values/type-facts.js';
import { constant } from '../build.js';
import type { CallSite, Family, FunctionDefinition } from '../definition.js';
import { lengthy } from '../lengthy.js';
import { arg, orNull } from '../parameters.js';
import { literalCount, scalar, stringOf } from '../scalar.js';
import { isRowIndependent } from '../traits.js';
import { maxBytesOf } from '../typing/collation.js';
import { toInteger } from '../typing/conversion.js';
import { sessionAesMode, toBytes } from './ciphers.js';
import { readSystemVariable } from './variables.js';

const DEFAULT_ITERATIONS = 1000;
const MAX_KEY_BITS = 65_536;
const MAX_AES_KEY_BITS = 256;
const MAX_INFO_BYTES = 32_768;
const MAX_RANDOM_BYTES = 1024;
const DES_HASH_BYTES = 13;
const MAX_CRYPT_BYTES = 180;
const MAX_QUOTED_BYTES = 64;

const integerOfBytes = converter(LONGBLOB, BIGINT);

/** One short derivation for a whole statement may be done at once. Many, one for each row, add up. */
function isBriefKdf({ args, binding }: CallSite, bits: number): boolean {
  if (!args.every(isRowIndependent)) return false;
  const iterations = args[2] ? binding.valueOf(toInteger(args[2])) : DEFAULT_ITERATIONS;
  return iterations !== undefined && isBriefPbkdf2(maxBytesOf(args[1]!.type), Number(iterations), bits / 8);
}

/** Bound as key, salt, iterations or info, method, and the width in bits or else `block_encryption_mode`. */
const kdf = lengthy({
  arity: [2, 5],
  bind(site) {
    const [key, salt, third, method = constant(Buffer.from('pbkdf2_hmac'), binaryOfLength(11)), width] = site.args;
    const bits = width ? Number(site.binding.valueOf(toInteger(width)) ?? MAX_KEY_BITS) : MAX_AES_KEY_BITS;
    const countOrInfo = third && !site.args[3] ? toInteger(third) : third;
    const operands = [key!, salt!, countOrInfo ?? constant(DEFAULT_ITERATIONS, INT), method];
    return {
      args: [...operands.map(toBytes), width ? toInteger(width) : sessionAesMode()],
      type: binaryOfLength(clamp(bits, 0, MAX_KEY_BITS) >> 3),
      brief: isBriefKdf(site, clamp(bits, 8, MAX_KEY_BITS)),
    };
  },
  *steps(values, context) {
    const [key, salt, third, method] = values as readonly (Buffer | null)[];
    const width = values.at(-1);
    const refuse = (argument: string) => {
      context.warn(errors.invalidArgument(argument, 'kdf'));
      return null;
    };
    if (!key || !salt || !method || width === null) return null;
    const name = method.toString('latin1', 0, MAX_QUOTED_BYTES);
    const isHkdf = name.toLowerCase() === 'hkdf';
    if (!isHkdf && name.toLowerCase() !== 'pbkdf2_hmac') return refuse(`'${name}'`);
    const bits = typeof width === 'string' ? keyBitsOf(width) : Number(width);
    if (bits <= 0 || bits % 8 !== 0 || bits > MAX_KEY_BITS) return refuse(String(width));

    if (isHkdf) return third && third.length > MAX_INFO_BYTES ? null : hkdf(key, salt, third ?? Buffer.of(), bits / 8);
    if (!third) return null;
    const iterations = Number(integerOfBytes(third, context));
    return iterations > 0 ? yield* pbkdf2(key, salt, iterations, bits / 8) : refuse(String(iterations));
  },
  isRepeatable: () => true,
});

/** C sees a string only as far as its first zero byte. */
function beforeZero(bytes: Buffer): Buffer {
  const end = bytes.indexOf(0);
  return end < 0 ? bytes : bytes.subarray(0, end);
}

const encrypt = lengthy({
  arity: [1, 2],
  bind({ args, binding }) {
    const salt = args[1] && args.every(isRowIndependent) ? binding.valueOf(toBytes(args[1])) : undefined;
    return {
      args: args.map(toBytes),
      type: binaryOfLength(args[1] ? MAX_CRYPT_BYTES : DES_HASH_BYTES),
      brief: Buffer.isBuffer(salt) && !namesRounds(salt.toString('latin1', 0, MAX_CRYPT_BYTES)),
    };
  },
  *steps(values) {
    const [password, salt] = values as (Buffer | null | undefined)[];
    if (!password || password.length === 0) return password ?? null;
    if (salt === null || (salt && salt.length < 2)) return null;
    const setting = salt ? beforeZero(salt).toString('latin1') : randomSetting();
    return Buffer.from(yield* unixCrypt(beforeZero(password), setting));
  },
  isRepeatable: (values) => values.length === 2,
});

function oldPassword(password: Buffer): string {
  if (password.length === 0) return '';
  return legacyHash(password)
    .map((word) => word.toString(16).padStart(8, '0'))
    .join('');
}

/** Its second argument is `old_passwords`. */
const eitherPassword = scalar({
  takes: [orNull(arg.bytes), arg.count],
  returns: stringOf(41),
  run: (text, isOld) => (isOld ? text && oldPassword(text) : nativePasswordHash(text ?? Buffer.of())),
});

const password: FunctionDefinition = {
  ...eitherPassword,
  arity: [1, 1],
  bind: (site) =>
    eitherPassword.bind({ ...site, args: [...site.args, readSystemVariable('old_passwords', undefined, BOOLEAN)] }),
};

export const secretFunctions: Family = {
  kdf,
  encrypt,
  password,
  old_password: scalar({ takes: [arg.bytes], returns: stringOf(16), run: oldPassword }),
  random_bytes: scalar({
    takes: [arg.count],
    returns: (site) => binaryOfLength(clamp(literalCount(site, 0) ?? MAX_RANDOM_BYTES, 0, MAX_RANDOM_BYTES)),
    trait: 'volatile',
    run(length) {
      if (length < 1 || length > MAX_RANDOM_BYTES) throw errors.resultOutOfRange('length', 'random_bytes');
      return randomBytes(length);
    },
  }),
};
