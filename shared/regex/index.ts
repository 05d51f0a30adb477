/**
 * Regular expressions that cannot hang a node.
 *
 * JavaScript's own engine cannot be stopped, and takes 2^n steps to find that `(a+)+b` is not in n letters `a`. The
 * linear-time libraries have no look-around and no back-references, which MariaDB's users rely on. So this is a
 * backtracking matcher with two guards. It remembers each fork that has failed at a position and does not try it there
 * again, which makes most patterns linear. And it counts its steps, and gives error 1139 when one call has taken too many.
 */
import { errors } from '../errors/index.js';
import { limits } from '../limits.js';
import { unreachable } from '../runtime/assert.js';
import { type CharacterTest, characterTest, escapeClass } from './classes.js';
import { compileProgram, firstTests, type Instruction, type Program } from './program.js';
import { type Anchor, type Dialect, parsePattern } from './syntax.js';

export type { Dialect };

/** Where each group starts and ends, in UTF-16 units, or -1. Group 0 is the whole match. */
export type Match = readonly number[];

const FAILED = -1;
const LINE_FEED = 0x0a;
/** A search that ends sooner than this is not worth the memory of failed forks. */
const STEPS_WITHOUT_MEMORY = 10_000;
const MAX_MEMORY_BITS = 2 ** 28;

export class Regex {
  readonly program: Program;
  readonly groups: number;
  readonly isWord: CharacterTest;
  /** Rules out most places where no match starts. */
  readonly mayStart: CharacterTest | undefined;
  /** Without back-references, whether a fork fails depends on the position alone. */
  readonly canRemember: boolean;

  constructor(source: string, dialect: Dialect) {
    const { pattern, groups } = parsePattern(source, dialect);
    this.groups = groups;
    this.program = compileProgram(pattern, groups);
    const tests = firstTests(this.program);
    this.mayStart = tests && ((codePoint) => tests.some((test) => test(codePoint)));
    this.isWord = characterTest(escapeClass('w', dialect.isUnicode)!, false);
    this.canRemember = !this.program.instructions.some(({ op }) => op === 'reference');
  }
}

function widthAt(text: string, at: number): number {
  return text.codePointAt(at)! > 0xffff ? 2 : 1;
}

/** The searches of one text, which share one limit on steps. */
export class Search {
  steps = 0;
  private registers: number[] = [];
  /** Pairs: an instruction and a position to go back to, or the complement of a register and what it held. */
  private readonly trail: number[] = [];
  /** A bit for each fork at each position, set once it has been tried there. */
  private tried: Uint8Array | undefined;
  private remembersAfter = 0;

  constructor(
    private readonly regex: Regex,
    private readonly text: string,
  ) {}

  /** The first match that starts at `from` or later. */
  find(from: number): Match | undefined {
    const { text } = this;
    const { instructions, registers } = this.regex.program;
    const { mayStart } = this.regex;
    const first = instructions[1]!;
    const last = first.op === 'anchor' && first.anchor === 'start' ? 0 : text.length;
    this.spend(registers);
    this.registers = new Array(registers).fill(FAILED);
    this.tried = undefined;
    this.remembersAfter = this.steps + STEPS_WITHOUT_MEMORY;
    for (let start = from; start <= last; start += widthAt(text, start)) {
      if (mayStart && !(start < text.length && this.passes(mayStart, start))) continue;
      if (this.run(0, start, this.regex.canRemember) === FAILED) continue;
      this.trail.length = 0;
      return this.registers.slice(0, 2 * (this.regex.groups + 1));
    }
    return undefined;
  }

  /** Also for work that the caller does for each match. */
  spend(steps: number): void {
    this.steps += steps;
    if (this.steps > limits.regexSteps) throw errors.regexError('match limit exceeded');
  }

  private passes(test: CharacterTest, at: number): boolean {
    const codePoint = this.text.codePointAt(at)!;
    // Only ASCII is looked up in a table.
    if (codePoint > 0x7f) this.spend(1);
    return test(codePoint);
  }

  /** Gives the position at `accept`. If it fails, the registers are as they were. */
  private run(start: number, from: number, remembers: boolean): number {
    const { trail, registers } = this;
    const { instructions } = this.regex.program;
    const base = trail.length;
    let next = start;
    let at = from;
    for (;;) {
      this.spend(1);
      const instruction = instructions[next++]!;
      switch (instruction.op) {
        case 'accept':
          return at;
        case 'fork':
          if (remembers && this.wasTried(instruction.number, at)) at = FAILED;
          else {
            trail.push(instruction.isLazy ? next : instruction.target, at);
            if (instruction.isLazy) next = instruction.target;
          }
          break;
        case 'jump':
          next = instruction.target;
          break;
        case 'loop':
          if (registers[instruction.register] !== at) next = instruction.target;
          break;
        case 'save':
          trail.push(~instruction.register, registers[instruction.register]!);
          registers[instruction.register] = at;
          break;
        case 'atomic':
        case 'look':
        case 'lookNot':
          at = this.enclosed(instruction.op, next, at);
          next = instruction.target;
          break;
        default:
          at = this.advance(instruction, at);
      }
      while (at === FAILED) {
        if (trail.length === base) return FAILED;
        const kept = trail.pop()!;
        next = trail.pop()!;
        if (next < 0) registers[~next] = kept;
        else at = kept;
      }
    }
  }

  /** Drops the forks within, and keeps what is needed to undo its captures. */
  private enclosed(op: 'atomic' | 'look' | 'lookNot', start: number, at: number): number {
    const { trail } = this;
    let kept = trail.length;
    const end = this.run(start, at, false);
    this.spend(trail.length - kept);
    for (let index = kept; index < trail.length; index += 2) {
      if (trail[index]! >= 0) continue;
      trail[kept++] = trail[index]!;
      trail[kept++] = trail[index + 1]!;
    }
    trail.length = kept;
    if (op === 'atomic') return end;
    return (end !== FAILED) === (op === 'look') ? at : FAILED;
  }

  private wasTried(fork: number, at: number): boolean {
    if (this.steps < this.remembersAfter) return false;
    const { forks } = this.regex.program;
    if (!this.tried) {
      const bits = forks * (this.text.length + 1);
      if (bits > MAX_MEMORY_BITS) return false;
      this.spend(bits >> 10);
      this.tried = new Uint8Array((bits >> 3) + 1);
    }
    const bit = at * forks + fork;
    const known = this.tried[bit >> 3]!;
    this.tried[bit >> 3] = known | (1 << (bit & 7));
    return known === this.tried[bit >> 3];
  }

  private advance(
    instruction: Extract<Instruction, { op: 'character' | 'anchor' | 'back' | 'reference' }>,
    at: number,
  ): number {
    const { text } = this;
    switch (instruction.op) {
      case 'character':
        return at < text.length && this.passes(instruction.test, at) ? at + widthAt(text, at) : FAILED;
      case 'anchor':
        return this.isAt(instruction.anchor, at) ? at : FAILED;
      case 'back': {
        let before = at;
        for (let count = 0; count < instruction.characters && before >= 0; count++) before = this.previous(before);
        this.spend(at - before);
        return before;
      }
      case 'reference': {
        const start = this.registers[2 * instruction.group]!;
        const end = this.registers[2 * instruction.group + 1]!;
        if (end < start || end === FAILED) return FAILED;
        this.spend(end - start);
        const [wanted, here] = [text.slice(start, end), text.slice(at, at + end - start)];
        const isSame = instruction.ignoresCase ? wanted.toLowerCase() === here.toLowerCase() : wanted === here;
        return isSame ? at + here.length : FAILED;
      }
    }
  }

  private previous(at: number): number {
    return at >= 2 && widthAt(this.text, at - 2) === 2 ? at - 2 : at - 1;
  }

  private isWordAt(at: number): boolean {
    return at >= 0 && at < this.text.length && this.passes(this.regex.isWord, at);
  }

  private isAt(anchor: Anchor, at: number): boolean {
    const { text } = this;
    switch (anchor) {
      case 'start':
        return at === 0;
      case 'end':
        return at === text.length;
      case 'endOrFinalBreak':
        return at === text.length || (at === text.length - 1 && text.charCodeAt(at) === LINE_FEED);
      case 'lineStart':
        return at === 0 || (at < text.length && text.charCodeAt(at - 1) === LINE_FEED);
      case 'lineEnd':
        return at === text.length || text.charCodeAt(at) === LINE_FEED;
      case 'boundary':
      case 'inside':
        return (this.isWordAt(this.previous(at)) !== this.isWordAt(at)) === (anchor === 'boundary');
      case 'wordStart':
      case 'wordEnd':
        return this.isAt('boundary', at) && this.isWordAt(at) === (anchor === 'wordStart');
      default:
        return unreachable(anchor);
    }
  }
}
