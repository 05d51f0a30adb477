/** Functions that encrypt and compress, and their inverses. The algorithms are in shared/crypto/. */
import { aes, aesPaddedLength } from '../../crypto/aes.js';
import { claimedLength, compress, uncompress } from '../../crypto/compression.js';
import {
  DES_KEY_BYTES,
  DES_OVERHEAD_BYTES,
  deriveDesKey,
  desDecrypt,
  desEncrypt,
  GIVEN_KEY,
  keyNumberOf,
  MAX_KEY_NUMBER,
} from '../../crypto/des.js';
import { legacyCipher } from '../../crypto/legacy.js';
import type { Steps } from '../../crypto/steps.js';
import { errors, SqlError } from '../../errors/index.js';
import { binaryOfLength, integerType, varchar } from '../../values/type-facts.js';
import type { Value } from '../../values/types.js';
import { constant } from '../build.js';
import { type Family, type FunctionDefinition, sessionOf } from '../definition.js';
import type { EvalContext, Expr } from '../expr.js';
import { isShortString, lengthy } from '../lengthy.js';
import { arg, orNull } from '../parameters.js';
import { scalar } from '../scalar.js';
import { isRowIndependent } from '../traits.js';
import { BINARY, maxBytesOf, SYSTEM_COLLATION, toCollation } from '../typing/collation.js';
import { packetLimit } from './results.js';
import { readSystemVariable } from './variables.js';

const MAX_MODE_CHARS = 11;
/** What MariaDB announces for a result of unknown length. */
const UNCOMPRESSED = binaryOfLength(2 ** 24);
/** MariaDB's key for a number that its key file lacks. */
const BLANK_DES_KEY = Buffer.alloc(DES_KEY_BYTES);

export function toBytes(expr: Expr): Expr {
  return toCollation(expr, BINARY);
}

/** As an argument, it reaches a data node as a parameter, and keeps the call out of stored definitions. */
export function sessionAesMode(): Expr {
  return readSystemVariable('block_encryption_mode', undefined, varchar(MAX_MODE_CHARS, SYSTEM_COLLATION));
}

function aesFunction(direction: 'encrypt' | 'decrypt', resultBytes: (bytes: number) => number): FunctionDefinition {
  const complete = scalar({
    takes: [arg.bytes, arg.bytes, orNull(arg.bytes), arg.characters],
    returns: ({ args }) => binaryOfLength(resultBytes(maxBytesOf(args[0]!.type))),
    run: (input, key, iv, mode) => aes(direction, input, key, iv, mode.toLowerCase()),
  });
  return {
    ...complete,
    arity: [2, 4],
    bind(site) {
      const [input, key, iv = constant(null, binaryOfLength(0)), mode = sessionAesMode()] = site.args;
      return complete.bind({ ...site, args: [input!, key!, iv, mode] });
    },
  };
}

/** A function of byte strings, whose work grows with the length of the first. */
function overBytes(
  count: number,
  resultBytes: (bytes: number) => number,
  steps: (...values: Buffer[]) => Steps<Value>,
): FunctionDefinition {
  return lengthy({
    arity: [count, count],
    bind: ({ args }) => ({
      args: args.map(toBytes),
      type: binaryOfLength(resultBytes(maxBytesOf(args[0]!.type))),
      brief: isShortString(args[0]!),
    }),
    *steps(values) {
      return values.includes(null) ? null : yield* steps(...(values as Buffer[]));
    },
    isRepeatable: () => true,
  });
}

/** `key` is undefined if it was left out. `refuse` warns, and gives the result for a key that cannot be used. */
type DesSteps = (input: Buffer, key: Value | undefined, context: EvalContext, refuse: () => null) => Steps<Value>;

/** These run on the coordinator, which has the key file. Its keys never become part of a plan. */
function desFunction(name: string, growth: number, toKey: (key: Expr) => Expr, steps: DesSteps): FunctionDefinition {
  const warned = new WeakSet<EvalContext>();
  return lengthy({
    arity: [1, 2],
    bind: ({ args }) => ({
      args: args.map((each, position) => (position === 0 ? toBytes(each) : toKey(each))),
      type: binaryOfLength(Math.max(0, maxBytesOf(args[0]!.type) + growth)),
      trait: args.every(isRowIndependent) ? 'session' : 'volatile',
      brief: isShortString(args[0]!),
    }),
    *steps([input, key], context) {
      if (!warned.has(context)) context.warn(errors.deprecated(name));
      warned.add(context);
      const refuse = () => {
        context.warn(errors.wrongProcedureArguments(name));
        return null;
      };
      return input === null ? null : yield* steps(input as Buffer, key, context, refuse);
    },
    isRepeatable: () => false,
  });
}

const desEncryptSteps: DesSteps = function* (plain, key, context, refuse) {
  if (plain.length === 0) return plain;
  if (Buffer.isBuffer(key)) return yield* desEncrypt(plain, deriveDesKey(key), GIVEN_KEY);
  const { desKeys } = sessionOf(context);
  const number = Number(key ?? desKeys.defaultNumber);
  if (key === null || number < 0 || number > MAX_KEY_NUMBER) return refuse();
  return yield* desEncrypt(plain, desKeys.key(number) ?? BLANK_DES_KEY, number);
};

const desDecryptSteps: DesSteps = function* (encrypted, key, context, refuse) {
  const number = keyNumberOf(encrypted);
  if (number === undefined) return encrypted;
  if (Buffer.isBuffer(key)) return yield* desDecrypt(encrypted, deriveDesKey(key));
  const { desKeys, mayDecryptWithKeyFile } = sessionOf(context);
  if (key === null || number > MAX_KEY_NUMBER || !mayDecryptWithKeyFile) return refuse();
  return yield* desDecrypt(encrypted, desKeys.key(number) ?? BLANK_DES_KEY);
};

function orWarning(outcome: Value | SqlError, context: EvalContext): Value {
  if (!(outcome instanceof SqlError)) return outcome;
  context.warn(outcome);
  return null;
}

const unchanged = (bytes: number) => bytes;
const numberOrBytes = (key: Expr) => (key.type.kind === 'integer' ? key : toBytes(key));

export const cipherFunctions: Family = {
  aes_encrypt: aesFunction('encrypt', aesPaddedLength),
  aes_decrypt: aesFunction('decrypt', unchanged),
  encode: overBytes(2, unchanged, (plain, password) => legacyCipher('encode', plain, password)),
  decode: overBytes(2, unchanged, (encoded, password) => legacyCipher('decode', encoded, password)),
  des_encrypt: desFunction('des_encrypt', DES_OVERHEAD_BYTES, numberOrBytes, desEncryptSteps),
  des_decrypt: desFunction('des_decrypt', -DES_OVERHEAD_BYTES, toBytes, desDecryptSteps),
  compress: overBytes(1, (bytes) => Math.floor(bytes * 1.2) + 12, compress),
  uncompress: scalar({
    takes: [arg.bytes],
    returns: UNCOMPRESSED,
    option: packetLimit,
    prepare: (call) => (context, compressed) => orWarning(uncompress(compressed, call.option as number), context),
  }),
  uncompressed_length: scalar({
    takes: [arg.bytes],
    returns: integerType(4, false, 10),
    nullable: true,
    prepare: () => (context, compressed) => orWarning(claimedLength(compressed), context),
  }),
};
