import { parse, type ScannedStatement } from '../parser/index.js';
import type { Settings } from './context.js';
import { StatementTemplate } from './template.js';

/** Of text, in each of two generations. Trees and plans take about a hundred times as much. */
const GENERATION_CHARS = 128 * 1024;
/** What a statement counts for at least. */
const OVERHEAD_CHARS = 128;
const STATEMENTS_PER_SHAPE = 16;
const MAX_PINNED_CHARS = 1024;
/** A tree may hold slices of the command that it came in, and so keep all of it alive. */
const MAX_COMMAND_BYTES = 256 * 1024;

interface Entry {
  readonly planKey: string;
  /** The literals that stay in the tree, and their text. */
  readonly pinned: readonly number[];
  readonly pinKey: string;
  readonly template: StatementTemplate;
}

/**
 * Statements by shape, shared by all sessions. `WHERE id = 7` and `WHERE id = 8` have one shape, and so one tree and
 * one plan, with the literal as a parameter. When the young generation is full it becomes the old one, and whatever
 * was not used during its time is forgotten.
 */
export class StatementCache {
  private young = new Map<string, readonly Entry[]>();
  private old = new Map<string, readonly Entry[]>();
  private youngChars = 0;

  /** The tree's parameters are `scanned.literals`. */
  parse(scanned: ScannedStatement, { planKey }: Settings, commandBytes: number): StatementTemplate {
    const { shape } = scanned;
    if (shape === undefined) {
      const { statement, assignsUserVariables } = parse(scanned, 'plain');
      return new StatementTemplate(statement, assignsUserVariables);
    }
    const entries = this.young.get(shape) ?? this.promote(shape);
    const found = entries.find((entry) => entry.planKey === planKey && entry.pinKey === scanned.pinKey(entry.pinned));
    if (found) return found.template;

    const { length } = scanned.tokens;
    const { statement, assignsUserVariables, pinned } = parse(scanned, 'lift');
    const template = new StatementTemplate(statement, assignsUserVariables);
    const pinKey = scanned.pinKey(pinned);
    // The shape of a stored program ends at its first semicolon.
    const isWhole = scanned.tokens.length === length;
    if (isWhole && pinKey.length <= MAX_PINNED_CHARS && commandBytes <= MAX_COMMAND_BYTES) {
      this.keep(shape, [{ planKey, pinned, pinKey, template }, ...entries.slice(0, STATEMENTS_PER_SHAPE - 1)]);
    }
    return template;
  }

  private promote(shape: string): readonly Entry[] {
    const entries = this.old.get(shape);
    if (entries) this.keep(shape, entries);
    return entries ?? [];
  }

  private keep(shape: string, entries: readonly Entry[]): void {
    this.youngChars += (entries.length - (this.young.get(shape)?.length ?? 0)) * (shape.length + OVERHEAD_CHARS);
    this.young.set(shape, entries);
    if (this.youngChars <= GENERATION_CHARS) return;
    this.old = this.young;
    this.young = new Map();
    this.youngChars = 0;
  }
}
