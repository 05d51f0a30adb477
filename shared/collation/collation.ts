import type { Charset } from './charsets.js';
import { Level } from './level.js';
import { CODE_POINT_ORDER, loadWeightTable } from './weight-table.js';

/** Stands in a list of tables for plain code point order, which needs no file. */
export const CODE_POINTS = 'code-points';

const loadedLevels = new Map<string, Level>();

function levelOf(table: string): Level {
  let level = loadedLevels.get(table);
  if (!level) {
    level = new Level(table === CODE_POINTS ? CODE_POINT_ORDER : loadWeightTable(table));
    loadedLevels.set(table, level);
  }
  return level;
}

/** An order on text. Each level, loaded on first use, settles what those before it left equal. */
export class Collation {
  /** Whether it orders by character code. */
  readonly isBinary: boolean;
  private loaded: readonly Level[] | undefined;

  constructor(
    readonly name: string,
    readonly id: number,
    readonly charset: Charset,
    /** Whether trailing spaces count for nothing. */
    readonly padSpace: boolean,
    private readonly tables: readonly string[],
  ) {
    this.isBinary = name.endsWith('_bin') || name === 'binary';
  }

  private get levels(): readonly Level[] {
    this.loaded ??= this.tables.map(levelOf);
    return this.loaded;
  }

  /** NO PAD concerns the first level only. */
  private pads(depth: number): boolean {
    return this.padSpace || depth > 0;
  }

  /** Negative, zero or positive, of any size. */
  readonly compare = (a: string, b: string): number => {
    if (a === b) return 0;
    const { levels } = this;
    let order = 0;
    for (let depth = 0; order === 0 && depth < levels.length; depth++)
      order = levels[depth]!.compare(a, b, this.pads(depth));
    return order;
  };

  /** Bytes, one to a character, that sort and are equal as `compare` says. No key is a prefix of another. */
  readonly sortKey = (text: string): string => {
    const { levels } = this;
    let key = '';
    for (let depth = 0; depth < levels.length; depth++) key += levels[depth]!.key(text, this.pads(depth));
    return key;
  };

  /** The same for two characters just when LIKE takes one for the other. */
  readonly characterKey = (codePoint: number): number | string => {
    if (this.isBinary) return codePoint;
    let key = '';
    for (const { table } of this.levels) {
      const weights = table.weigh(codePoint);
      key += String.fromCharCode(weights.length) + weights;
    }
    return key;
  };

  /**
   * The key of roughly the first `length` characters. Cutting the text itself would part `ßa` from `ssa`, which are
   * equal, so this cuts the first level's weights. If `a <= b`, then so are their keys.
   */
  prefixKey(text: string, length: number): string {
    return this.levels[0]!.key(text, this.padSpace, length);
  }

  /** The offset just after the key at `offset` in `key`. `mask` is 255 if its bytes were inverted, else 0. */
  skipKey(key: string, offset: number, mask: number, isPrefixKey: boolean): number {
    const levels = isPrefixKey ? this.levels.slice(0, 1) : this.levels;
    return levels.reduce((start, level, depth) => level.skipKey(key, start, this.pads(depth), mask), offset);
  }

  /** Bytes that begin the sort key, or the prefix key of that `length`, of every string LIKE `start` and then `%`. */
  keyStart(start: string, length?: number): string {
    return this.levels[0]!.keyStart(start, this.padSpace, length);
  }
}
