/** JSON, or JSON Lines, as an outline of names and values. Escapes are undone, and numbers keep their spelling. */
import { leafText } from '../../../shared/json/document.js';
import { JsonFault, Scanner } from '../../../shared/json/scanner.js';
import type { Block } from './blocks.js';
import { damaged, FileFailure } from './failure.js';

export function readJson(text: string): Block[] {
  const firstLine = /\S.*/.exec(text)?.[0].trimEnd() ?? '';
  const isLines = /^(\{.*\}|\[.*\])$/.test(firstLine);
  const blocks: Block[] = [];
  for (const [index, part] of (isLines ? text.split('\n') : [text]).entries()) {
    if (part.trim() === '') continue;
    try {
      const scanner = new Scanner(part);
      outline(scanner, undefined, 0, blocks);
      scanner.expectEnd();
    } catch (fault) {
      if (!(fault instanceof JsonFault)) throw fault;
      const line = index + part.slice(0, fault.position).split('\n').length;
      if (fault.kind === 'depth') throw new FileFailure(`The JSON file is nested too deeply on line ${line}`);
      throw damaged('JSON', fault.kind === 'end' ? `it stops short on line ${line}` : `line ${line} is not valid`);
    }
  }
  return blocks;
}

function outline(scanner: Scanner, name: string | undefined, depth: number, blocks: Block[]): void {
  const kind = scanner.kind();
  if (kind !== 'array' && kind !== 'object') {
    const value = leafText(scanner.writtenValue());
    blocks.push({ kind: 'item', depth, text: name === undefined ? value : `${name}: ${value}` });
    return;
  }
  if (name !== undefined) blocks.push({ kind: 'item', depth, text: `${name}:` });
  for (let more = scanner.enter(); more; more = scanner.next(kind)) {
    if (kind === 'object') scanner.key();
    outline(scanner, kind === 'object' ? scanner.string() : undefined, name === undefined ? depth : depth + 1, blocks);
  }
  // An empty paragraph ends a list, which sets one record apart from the next.
  if (kind === 'object' && name === undefined) blocks.push({ kind: 'paragraph', text: '' });
}
