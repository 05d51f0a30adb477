/** Turns a pattern into instructions for the matcher. */
import { errors } from '../errors/index.js';
import { limits } from '../limits.js';
import type { CharacterTest } from './classes.js';
import type { Anchor, Pattern } from './syntax.js';

export type Instruction =
  | { readonly op: 'character'; readonly test: CharacterTest }
  | { readonly op: 'anchor'; readonly anchor: Anchor }
  /** Tries the next instruction, and then `target`; or if `isLazy`, the other way round. Forks are numbered from 0. */
  | { readonly op: 'fork'; target: number; readonly isLazy: boolean; readonly number: number }
  | { readonly op: 'jump'; target: number }
  /** Keeps the position in a register. */
  | { readonly op: 'save'; readonly register: number }
  /** Ends a pass of a loop, and goes round again unless the position is still that in the register. */
  | { readonly op: 'loop'; readonly register: number; readonly target: number }
  /** Runs what follows up to its `accept`, never to come back into it, and goes on at `target`. */
  | { readonly op: 'atomic' | 'look' | 'lookNot'; target: number }
  | { readonly op: 'back'; readonly characters: number }
  | { readonly op: 'reference'; readonly group: number; readonly ignoresCase: boolean }
  | { readonly op: 'accept' };

export interface Program {
  readonly instructions: readonly Instruction[];
  /** Group n starts at register 2n, and ends at 2n + 1. Group 0 is the match. Loops have the registers after those. */
  readonly registers: number;
  readonly forks: number;
}

const MAX_FIRST_TESTS = 4;

/** How many characters it matches, if that is always the same. */
function widthOf(pattern: Pattern): number {
  switch (pattern.kind) {
    case 'character':
      return 1;
    case 'sequence':
      return pattern.items.reduce((sum, item) => sum + widthOf(item), 0);
    case 'choice':
      return pattern.items.map(widthOf).reduce((a, b) => (a === b ? a : Number.NaN));
    case 'repeat':
      return pattern.min === pattern.max ? pattern.min * widthOf(pattern.item) : Number.NaN;
    case 'capture':
    case 'atomic':
      return widthOf(pattern.item);
    case 'reference':
      return Number.NaN;
    default:
      return 0;
  }
}

class Compiler implements Program {
  readonly instructions: Instruction[] = [];
  forks = 0;
  private visited = 0;

  constructor(public registers: number) {}

  add<Added extends Instruction>(instruction: Added): Added {
    this.instructions.push(instruction);
    return instruction;
  }

  emit(pattern: Pattern): unknown {
    if (++this.visited > limits.regexParts) throw errors.regexError('regular expression is too large');
    switch (pattern.kind) {
      case 'character':
        return this.add({ op: 'character', test: pattern.test });
      case 'anchor':
        return this.add({ op: 'anchor', anchor: pattern.anchor });
      case 'reference':
        return this.add({ op: 'reference', group: pattern.group, ignoresCase: pattern.ignoresCase });
      case 'restart':
        return this.add({ op: 'save', register: 0 });
      case 'sequence':
        return pattern.items.map((item) => this.emit(item));
      case 'choice':
        return this.choice(pattern.items, (item) => this.emit(item));
      case 'repeat':
        return this.repeat(pattern);
      case 'capture':
        this.add({ op: 'save', register: 2 * pattern.group });
        this.emit(pattern.item);
        return this.add({ op: 'save', register: 2 * pattern.group + 1 });
      case 'atomic':
        return this.enclosed('atomic', () => this.emit(pattern.item));
      case 'look':
        return this.enclosed(pattern.isNegated ? 'lookNot' : 'look', () =>
          pattern.isBehind ? this.behind(pattern.item) : this.emit(pattern.item),
        );
    }
  }

  private fork(isLazy: boolean): { target: number } {
    return this.add({ op: 'fork', target: 0, isLazy, number: this.forks++ });
  }

  /** Points the instructions at the next one to be added. */
  private land(pending: readonly { target: number }[]): void {
    for (const instruction of pending) instruction.target = this.instructions.length;
  }

  private choice(items: readonly Pattern[], emit: (item: Pattern) => void): void {
    const exits = items.slice(0, -1).map((item) => {
      const fork = this.fork(false);
      emit(item);
      const exit = this.add({ op: 'jump', target: 0 });
      this.land([fork]);
      return exit;
    });
    emit(items.at(-1)!);
    this.land(exits);
  }

  private repeat({ item, min, max, isLazy }: Extract<Pattern, { kind: 'repeat' }>): void {
    for (let count = 0; count < min; count++) this.emit(item);
    if (max < Infinity) {
      const forks = Array.from({ length: max - min }, () => {
        const fork = this.fork(isLazy);
        this.emit(item);
        return fork;
      });
      this.land(forks);
      return;
    }
    const target = this.instructions.length;
    const fork = this.fork(isLazy);
    const register =
      item.kind === 'character' ? undefined : this.add({ op: 'save', register: this.registers++ }).register;
    this.emit(item);
    this.add(register === undefined ? { op: 'jump', target } : { op: 'loop', register, target });
    this.land([fork]);
  }

  private enclosed(op: 'atomic' | 'look' | 'lookNot', emit: () => void): void {
    const opening = this.add({ op, target: 0 });
    emit();
    this.add({ op: 'accept' });
    this.land([opening]);
  }

  private behind(pattern: Pattern): void {
    this.choice(pattern.kind === 'choice' ? pattern.items : [pattern], (item) => {
      const characters = widthOf(item);
      if (Number.isNaN(characters)) throw errors.regexError('lookbehind assertion is not fixed length');
      this.add({ op: 'back', characters });
      this.emit(item);
    });
  }
}

export function compileProgram(pattern: Pattern, groups: number): Program {
  const compiler = new Compiler(2 * (groups + 1));
  compiler.emit({ kind: 'capture', group: 0, item: pattern });
  compiler.add({ op: 'accept' });
  return compiler;
}

/** Tests, one of which the first character of any match passes. Undefined if there are no such few. */
export function firstTests({ instructions }: Program): CharacterTest[] | undefined {
  const tests = new Set<CharacterTest>();
  const reached = new Set([0]);
  for (const at of reached) {
    const instruction = instructions[at]!;
    if (instruction.op === 'character') tests.add(instruction.test);
    else if (instruction.op === 'save' || instruction.op === 'anchor') reached.add(at + 1);
    else if (instruction.op === 'fork') reached.add(at + 1).add(instruction.target);
    else if (instruction.op === 'jump') reached.add(instruction.target);
    else return undefined;
  }
  return tests.size <= MAX_FIRST_TESTS ? [...tests] : undefined;
}
