import type { Cancellation } from '../../shared/runtime/cancellation.js';
import type { Value } from '../../shared/values/types.js';
import type { Attribute } from './api.js';

/** The codes of nodes whose value is not held: it has not been read yet, it is too large, or the node died unread. */
export const UNREAD = 0;
export const OVERSIZED = 1;
const DEAD = 2;
export const FIRST_CODE = 3;
/** Ends a chain. */
export const NO_NODE = -1;

const MAX_VALUE_LENGTH = 1024;
/** What a value takes besides its characters or bytes. */
const VALUE_OVERHEAD_BYTES = 48;
const BUFFER_OVERHEAD_BYTES = 200;
/** An attribute with more values than this has too few repeats to be worth looking for. */
export const MAX_SHARED_VALUES = 65_536;

/** The same for values that are identical, among those of one type. */
function identityOf(value: Value): unknown {
  if (Buffer.isBuffer(value)) return value.toString('latin1');
  if (Object.is(value, -0)) return '-0';
  return typeof value === 'object' ? value?.toString() : value;
}

/** A copy that does not hold on to the row or document that the value was cut from. */
function detached(value: Value): Value {
  if (typeof value === 'string') return JSON.parse(JSON.stringify(value));
  return Buffer.isBuffer(value) ? Buffer.from(new Uint8Array(value).buffer) : value;
}

function lengthened(array: Int32Array, length: number): Int32Array {
  const longer = new Int32Array(length);
  longer.set(array);
  return longer;
}

/**
 * One attribute of the rows of one segment, as of the last version that each node stood for. Each node has a code, into
 * a list of values in which repeats are shared, and the nodes of each code are chained together.
 */
export class Facet {
  /** By node. */
  codes: Int32Array = new Int32Array(0);
  next: Int32Array = new Int32Array(0);
  private previous: Int32Array = new Int32Array(0);
  /** By code. They only grow, so a code never changes its meaning. The chain of UNREAD is not kept. */
  readonly values: Value[] = [null, null, null];
  readonly firsts: number[] = [NO_NODE, NO_NODE, NO_NODE];
  readonly counts: number[] = [0, 0, 0];
  /** The last time at which a DEAD node died. */
  lastDeathTs = 0;
  /** Rows and index entries that searches have read since the facet was last filled. */
  misses = 0;
  filling: Cancellation | undefined;
  usedAt = 0;
  private covered = 0;
  private readonly shared = new Map<unknown, number>();
  private valueBytes = 0;

  constructor(readonly attribute: Attribute) {}

  get bytes(): number {
    return 3 * this.codes.byteLength + this.valueBytes;
  }

  /** Takes in the nodes below this one. */
  cover(nodes: number): void {
    if (nodes <= this.covered) return;
    this.counts[UNREAD]! += nodes - this.covered;
    this.covered = nodes;
    if (nodes <= this.codes.length) return;
    const length = nodes + (nodes >> 3);
    this.codes = lengthened(this.codes, length);
    this.next = lengthened(this.next, length);
    this.previous = lengthened(this.previous, length);
  }

  /** For an UNREAD node. `value` may be lent. It is kept only while values take less than `maxBytes`. */
  keep(node: number, value: Value | undefined, maxBytes: number): void {
    this.assign(node, value === undefined ? OVERSIZED : this.codeFor(value, maxBytes));
  }

  /** For an UNREAD node. The few snapshots that still see it can read its row. */
  bury(node: number, diedTs: number): void {
    this.assign(node, DEAD);
    this.lastDeathTs = Math.max(this.lastDeathTs, diedTs);
  }

  forget(node: number): void {
    const code = this.codes[node] ?? UNREAD;
    if (code === UNREAD) return;
    const [before, after] = [this.previous[node]!, this.next[node]!];
    if (before === NO_NODE) this.firsts[code] = after;
    else this.next[before] = after;
    if (after !== NO_NODE) this.previous[after] = before;
    this.recode(node, UNREAD);
  }

  private assign(node: number, code: number): void {
    const first = this.firsts[code]!;
    if (first !== NO_NODE) this.previous[first] = node;
    this.previous[node] = NO_NODE;
    this.next[node] = first;
    this.firsts[code] = node;
    this.recode(node, code);
  }

  private recode(node: number, code: number): void {
    this.counts[this.codes[node]!]!--;
    this.counts[code]!++;
    this.codes[node] = code;
  }

  private codeFor(lent: Value, maxBytes: number): number {
    const length = typeof lent === 'string' || Buffer.isBuffer(lent) ? lent.length : 0;
    if (length > MAX_VALUE_LENGTH) return OVERSIZED;
    const known = this.shared.get(identityOf(lent));
    if (known !== undefined || this.valueBytes >= maxBytes) return known ?? OVERSIZED;
    const value = detached(lent);
    const code = this.values.push(value) - 1;
    this.firsts.push(NO_NODE);
    this.counts.push(0);
    if (code < MAX_SHARED_VALUES) this.shared.set(identityOf(value), code);
    this.valueBytes += length + (Buffer.isBuffer(value) ? BUFFER_OVERHEAD_BYTES : VALUE_OVERHEAD_BYTES);
    return code;
  }
}
