import { getCollation } from '../../../shared/collation/index.js';
import { unreachable } from '../../../shared/runtime/assert.js';
import type { SqlType } from '../../../shared/values/types.js';
import { UUID_BYTES } from '../../../shared/values/uuid.js';

const LENGTH_BYTES = 2;
const TEMPORAL_BYTES = { date: 3, time: 3, timestamp: 4, datetime: 5 };

/** What one key part adds to `key_len`. It is MariaDB's figure, from which people tell how many parts are used. */
export function keyLength(type: SqlType, prefix: number | undefined, nullable: boolean): number {
  return valueBytes(type, prefix) + (nullable ? 1 : 0);
}

function valueBytes(type: SqlType, prefix: number | undefined): number {
  switch (type.kind) {
    case 'integer':
      return type.variant === 'bit' ? Math.ceil(type.width / 8) : type.variant === 'year' ? 1 : type.bytes;
    case 'set':
      return type.members.length > 32 ? 8 : Math.ceil(type.members.length / 8);
    case 'uuid':
      return UUID_BYTES;
    case 'float':
      return 4;
    case 'double':
      return 8;
    case 'decimal':
      return packedDigitBytes(type.precision - type.scale) + packedDigitBytes(type.scale);
    case 'enum':
      return type.members.length > 255 ? 2 : 1;
    case 'date':
    case 'time':
    case 'datetime':
    case 'timestamp':
      return TEMPORAL_BYTES[type.kind] + Math.ceil(type.fraction / 2);
    case 'text':
    case 'binary': {
      const unitBytes = type.kind === 'text' ? getCollation(type.collation).charset.maxBytes : 1;
      return (prefix ?? type.length) * unitBytes + (type.form === 'fixed' ? 0 : LENGTH_BYTES);
    }
    case 'vector':
      return type.dimensions * Float32Array.BYTES_PER_ELEMENT + LENGTH_BYTES;
    case 'null':
      return 0;
    default:
      return unreachable(type);
  }
}

/** Nine digits go into four bytes, and the rest two to a byte. */
function packedDigitBytes(digits: number): number {
  return Math.floor(digits / 9) * 4 + Math.ceil((digits % 9) / 2);
}
