import type { Weights, WeightTable } from './weight-table.js';

/** Past the last weight. It sorts below every weight. */
const END = -1;
/** In `asciiWeights`: the character has no weight, or several. */
const IRREGULAR = -2;
const ASCII = 128;
const SPACE = 32;
/** A character beyond what 16 bits can rank has two weights, and these are the top six bits of the first. */
const PAIR_LEAD_BITS = 0xf800 >> 10;
const IDEOGRAPHS = [0x4e00, 0x20000];

/** Reads the weights of a string, one at a time. */
class Cursor {
  private text = '';
  private at = 0;
  private pending: Weights = '';
  private pendingAt = 0;
  private readonly asciiWeights = new Int32Array(ASCII);

  constructor(
    private readonly table: WeightTable,
    /** Weights already looked up, by 256 code points, for the basic plane only. */
    private readonly pages: (Weights[] | undefined)[],
  ) {
    for (let code = 0; code < ASCII; code++) {
      const weights = table.weigh(code);
      this.asciiWeights[code] = weights.length === 1 ? weights.charCodeAt(0) : IRREGULAR;
    }
  }

  start(text: string): void {
    this.text = text;
    this.at = 0;
    this.pendingAt = this.pending.length;
  }

  next(): number {
    while (this.pendingAt === this.pending.length) {
      const { text, at } = this;
      if (at >= text.length) return END;
      const unit = text.charCodeAt(at);
      if (unit < ASCII && (at + 1 === text.length || text.charCodeAt(at + 1) < ASCII)) {
        const weight = this.asciiWeights[unit]!;
        if (weight !== IRREGULAR) {
          this.at++;
          return weight;
        }
      }
      this.pending = this.takeCharacter();
      this.pendingAt = 0;
    }
    return this.pending.charCodeAt(this.pendingAt++);
  }

  private takeCharacter(): Weights {
    const { text, at, table } = this;
    const codePoint = text.codePointAt(at)!;
    const contraction = table.contractions.get(codePoint)?.find((candidate) => text.startsWith(candidate.text, at));
    if (contraction) {
      this.at += contraction.text.length;
      return contraction.weights;
    }
    this.at += codePoint > 0xffff ? 2 : 1;
    if (codePoint > 0xffff) return table.weigh(codePoint);
    const page = codePoint >> 8;
    this.pages[page] ??= Array.from({ length: 256 }, (_, low) => table.weigh((page << 8) + low));
    return this.pages[page][codePoint & 255]!;
  }
}

const SCRATCH = Buffer.allocUnsafeSlow(16 * 1024);
/** A weight that no ASCII character has takes a byte for its place among those that do, then itself. */
const LONG_CODE_BYTES = 3;
/** The first byte in the key of an unpadded string's end. */
const UNPADDED_END_CODE = 0;

/**
 * Compares strings by one table of weights, and writes keys that sort the same way. Keys are disk format.
 *
 * Under PAD SPACE a string behaves as if spaces followed it for ever, so `'a\t' < 'a' = 'a ' < 'a b'`. A key therefore
 * drops trailing spaces and ends with a byte that sorts where the space does. A space further in is written just below
 * that byte if the next other weight is lighter than a space, and just above if it is heavier.
 */
export class Level {
  private readonly left: Cursor;
  private readonly right: Cursor;
  private readonly space: number;
  private readonly pairLeadBits: number;
  /** The first byte in a key of each weight. It is the only one where `isLong` is 0. */
  private readonly codes = new Uint8Array(0x10000);
  private readonly isLong = new Uint8Array(256);
  private contractedWeights: ReadonlySet<Weights> | undefined;

  constructor(readonly table: WeightTable) {
    const pages = new Array<Weights[] | undefined>(256).fill(undefined);
    this.left = new Cursor(table, pages);
    this.right = new Cursor(table, pages);
    this.space = table.weigh(SPACE).charCodeAt(0);
    this.pairLeadBits = IDEOGRAPHS.some((codePoint) => table.weigh(codePoint).length === 2) ? PAIR_LEAD_BITS : END;
    this.assignCodes();
  }

  compare(a: string, b: string, padSpace: boolean): number {
    const { left, right } = this;
    const filler = padSpace ? this.space : END;
    left.start(a);
    right.start(b);
    for (;;) {
      const x = left.next();
      const y = right.next();
      if (x === y) {
        if (x === END) return 0;
      } else {
        const difference = (x === END ? filler : x) - (y === END ? filler : y);
        if (difference !== 0) return difference;
      }
    }
  }

  /** The key of its first `maxWeights` weights. The two weights of an ideograph count as one. */
  key(text: string, padSpace: boolean, maxWeights = Number.POSITIVE_INFINITY): string {
    const { left: cursor, codes, isLong } = this;
    const heldBack = padSpace ? this.space : END;
    const endCode = this.endCode(padSpace);
    let bytes = SCRATCH;
    let length = 0;
    let spaces = 0;
    let isMidPair = false;
    cursor.start(text);
    for (let taken = 0; taken < maxWeights; taken += isMidPair ? 0 : 1) {
      const weight = cursor.next();
      if (weight === END) break;
      isMidPair = weight >> 10 === this.pairLeadBits && !isMidPair;
      if (weight === heldBack) {
        spaces++;
        continue;
      }
      const needed = length + spaces + LONG_CODE_BYTES + 1;
      if (needed > bytes.length) bytes = Buffer.concat([bytes], needed * 2);
      for (; spaces > 0; spaces--) bytes[length++] = weight < heldBack ? endCode - 1 : endCode + 1;
      const code = codes[weight]!;
      bytes[length++] = code;
      if (isLong[code] === 1) {
        bytes[length++] = weight >> 8;
        bytes[length++] = weight;
      }
    }
    bytes[length++] = endCode;
    return bytes.toString('latin1', 0, length);
  }

  /** The offset just after the key that starts at `offset`. `mask` is 255 if its bytes were inverted, else 0. */
  skipKey(key: string, offset: number, padSpace: boolean, mask: number): number {
    const endCode = this.endCode(padSpace);
    let at = offset;
    while (at < key.length) {
      const code = key.charCodeAt(at) ^ mask;
      at += this.isLong[code] === 1 ? LONG_CODE_BYTES : 1;
      if (code === endCode) break;
    }
    return at;
  }

  /** How the key starts of every string whose first characters weigh, one by one, as those of `prefix` do. */
  keyStart(prefix: string, padSpace: boolean, maxWeights?: number): string {
    this.contractedWeights ??= this.findContractedWeights();
    let end = 0;
    for (const character of prefix) {
      if (this.contractedWeights.has(this.table.weigh(character.codePointAt(0)!))) break;
      end += character.length;
    }
    return this.key(prefix.slice(0, end), padSpace, maxWeights).slice(0, -1);
  }

  /** The weights of the characters that lose them in some contraction. */
  private findContractedWeights(): Set<Weights> {
    const found = new Set<Weights>();
    for (const { text, weights } of [...this.table.contractions.values()].flat()) {
      const members = [...text].map((character) => this.table.weigh(character.codePointAt(0)!));
      for (const member of members.slice(weights.startsWith(members[0]!) ? 1 : 0)) found.add(member);
    }
    return found;
  }

  private endCode(padSpace: boolean): number {
    return padSpace ? this.codes[this.space]! : UNPADDED_END_CODE;
  }

  /** Gives a byte, in order, to each ASCII weight and to each gap between them. A space takes three. */
  private assignCodes(): void {
    const asciiWeights = Array.from({ length: ASCII }, (_, code) => this.table.weigh(code)).join('');
    const shortWeights = new Set(asciiWeights.split('').map((weight) => weight.charCodeAt(0)));
    let code = UNPADDED_END_CODE + 1;
    let gapStart = 0;
    for (const weight of [...shortWeights, this.codes.length].sort((a, b) => a - b)) {
      if (gapStart < weight) {
        this.codes.fill(code, gapStart, weight);
        this.isLong[code++] = 1;
      }
      const margin = weight === this.space ? 1 : 0;
      this.codes.fill(code + margin, weight, weight + 1);
      code += 1 + 2 * margin;
      gapStart = weight + 1;
    }
  }
}
