/** XA statements. */
import type { Xid } from '../../proto/partition.js';
import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import type { Cursor } from './cursor.js';
import { Token } from './tokens.js';

export type XaStatement = { readonly kind: 'xa' } & (
  | { readonly verb: 'start'; readonly xid: Xid; readonly option: 'JOIN' | 'RESUME' | undefined }
  | { readonly verb: 'end'; readonly xid: Xid; readonly suspend: boolean }
  | { readonly verb: 'prepare' | 'rollback'; readonly xid: Xid }
  | { readonly verb: 'commit'; readonly xid: Xid; readonly onePhase: boolean }
  | { readonly verb: 'recover'; readonly asSql: boolean }
);

const MAX_FORMAT = 2 ** 31 - 1;

export function xa(cursor: Cursor): XaStatement {
  const kind = 'xa';
  cursor.expect('XA');
  const verb = cursor.expectAny('START', 'BEGIN', 'END', 'PREPARE', 'COMMIT', 'ROLLBACK', 'RECOVER');
  if (verb === 'RECOVER')
    return { kind, verb: 'recover', asSql: cursor.acceptPhrase('FORMAT', '=') && isSqlFormat(cursor) };
  const xid = branchId(cursor);
  switch (verb) {
    case 'START':
    case 'BEGIN':
      return { kind, verb: 'start', xid, option: cursor.acceptAny('JOIN', 'RESUME') };
    case 'END': {
      const suspend = cursor.accept('SUSPEND');
      if (suspend) cursor.acceptPhrase('FOR', 'MIGRATE');
      return { kind, verb: 'end', xid, suspend };
    }
    case 'COMMIT':
      return { kind, verb: 'commit', xid, onePhase: cursor.acceptPhrase('ONE', 'PHASE') };
    default:
      return { kind, verb: verb === 'PREPARE' ? 'prepare' : 'rollback', xid };
  }
}

function isSqlFormat(cursor: Cursor): boolean {
  const name = cursor.identifierOrString();
  const format = name.toUpperCase();
  if (format !== 'SQL' && format !== 'RAW') throw errors.unknownRecoverFormat(name);
  return format === 'SQL';
}

/** `gtrid [, bqual [, format]]`. */
function branchId(cursor: Cursor): Xid {
  const gtrid = part(cursor);
  if (!cursor.accept(',')) return { gtrid, bqual: Buffer.alloc(0), format: 1 };
  const bqual = part(cursor);
  return { gtrid, bqual, format: cursor.accept(',') ? formatId(cursor) : 1 };
}

function part(cursor: Cursor): Buffer {
  if (cursor.kind !== Token.string && cursor.kind !== Token.bytes) throw cursor.error();
  const bytes = Buffer.from(cursor.literal().value as string | Buffer);
  if (bytes.length > limits.xidPartBytes) throw cursor.error();
  return bytes;
}

/** Java's drivers write it in hexadecimal. */
function formatId(cursor: Cursor): number {
  const { index } = cursor;
  const value = cursor.kind === Token.bytes ? cursor.literal().value : cursor.integer();
  const format = Buffer.isBuffer(value) ? value.reduce((sum, byte) => sum * 256 + byte, 0) : value;
  if (typeof format === 'number' && format <= MAX_FORMAT) return format;
  cursor.moveTo(index);
  throw cursor.error();
}
