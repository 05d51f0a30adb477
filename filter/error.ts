/** A filter that has no meaning. The message says what is wrong, and where. */
export class FilterError extends Error {
  override readonly name = 'FilterError';

  constructor(
    readonly fault: string,
    /** The place in a dictionary, such as `$or[1].price.$lt`. Empty for its top, and for a builder's argument. */
    readonly path = '',
  ) {
    super(path ? `Invalid filter at ${abridged(path)}: ${fault}` : `Invalid filter: ${fault}`);
  }
}

const MAX_SHOWN_CHARS = 200;

function abridged(text: string): string {
  return text.length > MAX_SHOWN_CHARS ? `${text.slice(0, MAX_SHOWN_CHARS)}...` : text;
}

/** Names a value for a message, without quoting a long one whole. */
export function described(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(abridged(value));
  if (Array.isArray(value)) return `an array of ${value.length}`;
  if (typeof value === 'function') return 'a function';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}
