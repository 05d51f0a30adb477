/** Values as clients see them. */
import type { Decimal } from './decimal.js';
import { formatDouble, formatFixed, formatFloat, type Integer } from './numbers.js';
import { formatDateTime, formatTime } from './temporal.js';
import type { IntegerType, SqlType, Value } from './types.js';

export type Formatter = (value: NonNullable<Value>) => string | Buffer;

const unchanged: Formatter = (value) => value as string | Buffer;

function integerFormatter({ variant, width }: IntegerType): Formatter {
  if (!variant) return String;
  if (variant !== 'bit') return (value) => String(value).padStart(width, '0');
  const digits = 2 * Math.ceil(width / 8);
  return (value) => Buffer.from((value as Integer).toString(16).padStart(digits, '0'), 'hex');
}

/** Gives bytes for a binary string, a BIT or a vector, and text for all else. A TIMESTAMP stays in its zone. */
export function formatter(type: SqlType): Formatter {
  switch (type.kind) {
    case 'integer':
      return integerFormatter(type);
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
    case 'set':
      return (value) => type.members.filter((_, bit) => (BigInt(value as Integer) >> BigInt(bit)) & 1n).join(',');
    case 'time':
      return (value) => formatTime(value as number, type.fraction);
    case 'datetime':
    case 'timestamp':
      return (value) => {
        const isWhole = type.dropsZeroFraction && (value as string).endsWith('.000000');
        return formatDateTime(value as string, isWhole ? 0 : type.fraction);
      };
    case 'text':
    case 'binary':
    case 'vector':
    case 'uuid':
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
