/** Values as clients see them. */
import type { Decimal } from './decimal.js';
import { formatDouble, formatFixed, formatFloat } from './numbers.js';
import { formatDateTime, formatTime } from './temporal.js';
import type { SqlType, Value } from './types.js';

export type Formatter = (value: NonNullable<Value>) => string | Buffer;

const unchanged: Formatter = (value) => value as string | Buffer;

/** Gives bytes for a binary string or a vector, and text for all else. A TIMESTAMP is printed in the zone it is in. */
export function formatter(type: SqlType): Formatter {
  switch (type.kind) {
    case 'integer':
      return String;
    case 'decimal':
      return (value) => (value as Decimal).round(type.scale).toString();
    case 'float':
    case 'double': {
      const { fixed } = type;
      if (fixed) return (value) => formatFixed(value as number, fixed.scale);
      return (type.kind === 'float' ? formatFloat : formatDouble) as Formatter;
    }
    case 'enum':
      return (value) => type.members[(value as number) - 1] ?? '';
    case 'time':
      return (value) => formatTime(value as number, type.fraction);
    case 'datetime':
    case 'timestamp':
      return (value) => formatDateTime(value as string, type.fraction);
    case 'text':
    case 'binary':
    case 'vector':
    case 'date':
    case 'null':
      return unchanged;
  }
}

/** No message quotes more of a value than this. */
const MAX_PRINTED_BYTES = 512;

/** Printable ASCII as it is, and any other byte as `\xNN`. */
export function printableBytes(bytes: Buffer): string {
  const escaped = (byte: string): string => `\\x${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
  return bytes.toString('latin1', 0, MAX_PRINTED_BYTES).replace(/[^ -~]/g, escaped);
}

/** A value as an error message quotes it. */
export function printable(value: Value, type: SqlType): string {
  if (value === null) return 'NULL';
  const formatted = formatter(type)(value);
  return typeof formatted === 'string' ? formatted : printableBytes(formatted);
}
