/** The `.out` file beside a script: each statement after `> `, then its answer, indented. */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import type { Script } from './script.js';

export interface Entry {
  /** The statement, or the note that a session resumes. */
  readonly source: string;
  readonly answer: readonly string[];
}

function pathOf(script: Script): string {
  return script.path.replace(/\.sql$/, '.out');
}

export function showEntry({ source, answer }: Entry): string {
  const lines = [...source.split('\n').map((line) => `> ${line}`.trimEnd()), ...answer.map((line) => `  ${line}`)];
  return `${lines.join('\n')}\n`;
}

export function writeRecording(script: Script, entries: readonly Entry[]): void {
  writeFileSync(pathOf(script), entries.map(showEntry).join('\n'));
}

/** Each call of the result gives the next recorded answer to that source, so scripts can be edited around it. */
export function readRecording(script: Script): (source: string) => readonly string[] | undefined {
  const answers = new Map<string, string[][]>();
  const text = existsSync(pathOf(script)) ? readFileSync(pathOf(script), 'utf8') : '';
  for (const block of text.split('\n\n')) {
    const lines = block.split('\n');
    const after = (mark: string) => lines.filter((line) => line.startsWith(mark)).map((line) => line.slice(2));
    const source = after('>').join('\n');
    answers.set(source, [...(answers.get(source) ?? []), after(' ')]);
  }
  return (source) => answers.get(source)?.shift();
}
