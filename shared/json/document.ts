/** A JSON document as a tree, and back as text. */

import { errors } from '../errors/index.js';
import { limits } from '../limits.js';
import { TextBuilder } from '../runtime/text-builder.js';
import { scanNumber } from '../values/numbers.js';
import { type JsonKind, kindOfText, Scanner, unquote } from './scanner.js';

/** A string, a number, `true`, `false` or `null` is a leaf, and keeps the text that it was written with. */
export type JsonNode = string | JsonNode[] | JsonObject;

export interface Member {
  /** With its quotes and escapes. */
  readonly written: string;
  readonly key: string;
  value: JsonNode;
}

export interface JsonObject {
  readonly members: Member[];
}

export function isObject(node: JsonNode): node is JsonObject {
  return typeof node !== 'string' && !Array.isArray(node);
}

export function kindOf(node: JsonNode): JsonKind {
  return typeof node === 'string' ? kindOfText(node) : Array.isArray(node) ? 'array' : 'object';
}

export function childrenOf(node: JsonNode): JsonNode[] {
  return typeof node === 'string' ? [] : Array.isArray(node) ? node : node.members.map(({ value }) => value);
}

/** A string without its quotes, or any other leaf as it is written. */
export function leafText(leaf: string): string {
  return kindOfText(leaf) === 'string' ? unquote(leaf) : leaf;
}

/** The numeral that a value counts as where JSON_EXTRACT meets a number. */
export function numeralOf(written: string): string {
  return written === 'true' ? '1' : scanNumber(leafText(written)).digits || '0';
}

export function depthOf(node: JsonNode): number {
  return 1 + childrenOf(node).reduce((deepest: number, child) => Math.max(deepest, depthOf(child)), 0);
}

/** Bounds the memory and the time of one call of a function, which cannot pause for other clients. */
export class Budget {
  private steps: number = limits.jsonSteps;

  spend(steps = 1): void {
    this.steps -= steps;
    if (this.steps < 0) throw errors.expressionTooLarge('a JSON function has too many values to go through');
  }
}

/** What it costs to make a node, where looking at one costs 1. */
const STEPS_PER_NODE = 10;

export function parseDocument(text: string, budget: Budget): JsonNode {
  const scanner = new Scanner(text);
  const read = (): JsonNode => {
    budget.spend(STEPS_PER_NODE);
    const kind = scanner.kind();
    if (kind === 'array') {
      const elements: JsonNode[] = [];
      for (let more = scanner.enter(); more; more = scanner.next(kind)) elements.push(read());
      return elements;
    }
    if (kind !== 'object') return scanner.writtenValue();
    const members: Member[] = [];
    for (let more = scanner.enter(); more; more = scanner.next(kind)) {
      scanner.key();
      members.push({ written: scanner.writtenString(), key: scanner.string(), value: read() });
    }
    return { members };
  };
  const root = read();
  scanner.expectEnd();
  return root;
}

/** `compact` has no spaces, and `loose` one after each comma and colon. A number is the indent of a layout in lines. */
export type Layout = 'compact' | 'loose' | number;

/** Stops soon after `maxChars`, so a result that is longer than that is also incomplete. */
export function printDocument(root: JsonNode, layout: Layout, maxChars = Infinity): string {
  const text = new TextBuilder();
  const colon = layout === 'compact' ? ':' : ': ';
  const comma = layout === 'loose' ? ', ' : ',';
  const lineAt = (depth: number) => (typeof layout === 'number' ? `\n${' '.repeat(layout * depth)}` : '');

  const print = (node: JsonNode, depth: number): void => {
    if (text.length > maxChars) return;
    if (typeof node === 'string') text.add(node);
    else if (Array.isArray(node)) printArray(node, depth);
    else printObject(node, depth);
  };
  const printArray = (elements: JsonNode[], depth: number): void => {
    const fitsLine = elements.length === 0 || (elements.length === 1 && typeof elements[0] === 'string');
    const line = fitsLine ? '' : lineAt(depth + 1);
    text.add('[');
    elements.forEach((element, index) => {
      text.add(index === 0 ? line : comma + line);
      print(element, depth + 1);
    });
    text.add(fitsLine ? ']' : `${lineAt(depth)}]`);
  };
  const printObject = ({ members }: JsonObject, depth: number): void => {
    const line = lineAt(depth + 1);
    text.add('{');
    members.forEach(({ written, value }, index) => {
      text.add((index === 0 ? line : comma + line) + written + colon + (typeof value === 'string' ? '' : line));
      print(value, depth + 1);
    });
    text.add(`${lineAt(depth)}}`);
  };
  print(root, 0);
  return text.toString();
}
