/** JSON paths, such as `$.items[last].name` and `$**.id`. */
import { limits } from '../limits.js';
import { JsonFault, quote, Scanner } from './scanner.js';

interface StepBase {
  /** It follows `**`, and so applies at any depth. */
  readonly isDeep: boolean;
}

export interface KeyStep extends StepBase {
  readonly kind: 'key';
  /** Undefined for `.*`. */
  readonly key: string | undefined;
}

/** Both ends are included. A negative index counts from the end, where -1 is the last. */
export interface IndexStep extends StepBase {
  readonly kind: 'index';
  readonly from: number;
  readonly to: number;
  /** It is `[*]` or `[m to n]`. */
  readonly isRange: boolean;
}

export type Step = KeyStep | IndexStep;

export interface Path {
  readonly steps: readonly Step[];
  /** It may lead to several values. */
  readonly isWild: boolean;
}

const START = /\s*(?:lax\s+)?/iy;
const SPACES = /\s*/y;
const INDEX = /last(?:\s*-\s*(\d+))?|-?\d+/y;
const BARE_KEY = /[^.[]+?(?=$|[.[]|\*\*)/y;

class PathReader {
  private at = 0;

  constructor(private readonly text: string) {}

  path(): Path {
    this.take(START);
    this.expect('$');
    const steps: Step[] = [];
    for (this.take(SPACES); this.at < this.text.length; this.take(SPACES)) {
      if (steps.push(this.step()) >= limits.jsonDepth) throw new JsonFault('depth', this.at);
    }
    return {
      steps,
      isWild: steps.some((step) => step.isDeep || (step.kind === 'key' ? step.key === undefined : step.isRange)),
    };
  }

  private step(): Step {
    const isDeep = this.accept('*');
    if (isDeep && (!this.accept('*') || this.at === this.text.length)) throw new JsonFault('syntax', this.at + 1);
    if (this.accept('.')) return { kind: 'key', key: this.key(), isDeep };
    this.expect('[');
    const range = this.range();
    this.expect(']');
    return { kind: 'index', ...range, isDeep };
  }

  private key(): string | undefined {
    if (this.accept('*')) return undefined;
    if (this.text[this.at] !== '"') return (this.take(BARE_KEY) ?? this.fail())[0];
    const scanner = new Scanner(this.text);
    scanner.at = this.at;
    scanner.skipValue();
    this.at = scanner.at;
    return scanner.string();
  }

  private range(): Pick<IndexStep, 'from' | 'to' | 'isRange'> {
    this.take(SPACES);
    if (this.accept('*')) return { from: 0, to: Infinity, isRange: true };
    const from = this.index();
    const isRange = this.accept('to');
    return { from, to: isRange ? this.index() : from, isRange };
  }

  private index(): number {
    this.take(SPACES);
    const [written, beforeLast = '0'] = this.take(INDEX) ?? this.fail();
    this.take(SPACES);
    return written.startsWith('last') ? -1 - Number(beforeLast) : Number(written);
  }

  private take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text);
    if (found) this.at = pattern.lastIndex;
    return found;
  }

  private accept(word: string): boolean {
    const isHere = this.text.startsWith(word, this.at);
    if (isHere) this.at += word.length;
    return isHere;
  }

  private expect(word: string): void {
    this.take(SPACES);
    if (!this.accept(word)) this.fail();
  }

  private fail(): never {
    throw new JsonFault(this.at < this.text.length ? 'syntax' : 'end', this.at + 1);
  }
}

export function parsePath(text: string): Path {
  return new PathReader(text).path();
}

/** An index as a position in an array of `length` elements. It may lie outside. */
export function positionIn(length: number, index: number): number {
  return index < 0 ? length + index : index;
}

/** Whether the step finds a value that is not an array, by taking it for an array of one. */
export function findsItself(step: Step): boolean {
  return step.kind === 'index' && step.from === 0 && !step.isRange && !step.isDeep;
}

/** The step that leads to a member, quoted if it has to be. */
export function keyStepText(key: string): string {
  return /^[^.[*"]+$/.test(key) ? `.${key}` : `.${quote(key)}`;
}

/** Moves to the value at a path that is not wild, reading no further. Returns false if there is none. */
export function seek(scanner: Scanner, { steps }: Path): boolean {
  for (const step of steps) {
    const kind = scanner.kind();
    if (step.kind === 'key') {
      if (kind !== 'object' || !seekKey(scanner, step.key!)) return false;
    } else if (!(kind === 'array' ? seekElement(scanner, step.from) : findsItself(step))) return false;
  }
  return true;
}

function seekKey(scanner: Scanner, key: string): boolean {
  for (let more = scanner.enter(); more; more = scanner.next('object')) {
    scanner.key();
    if (scanner.stringIs(key)) return true;
    scanner.skipValue();
  }
  return false;
}

function seekElement(scanner: Scanner, index: number): boolean {
  let skips = index < 0 ? positionIn(scanner.elementCount(), index) : index;
  for (let more = scanner.enter(); more; more = scanner.next('array')) {
    if (skips-- === 0) return true;
    scanner.skipValue();
  }
  return false;
}
