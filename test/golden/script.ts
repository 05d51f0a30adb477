/** Reading golden scripts. docs/testing.md describes their syntax. */
import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const DIRECTIVES = ['types', 'warnings', 'ordered', 'unordered', 'code-only', 'waits', 'rookery-only'] as const;
export type Directive = (typeof DIRECTIVES)[number];

export interface Statement {
  readonly kind: 'statement';
  readonly session: string;
  readonly sql: string;
  /** As written, with its session and delimiter. */
  readonly source: string;
  readonly line: number;
  readonly directives: ReadonlySet<Directive>;
}

/** Takes the answer to the statement that a session was left waiting on. */
export interface Resume {
  readonly kind: 'resume';
  readonly session: string;
  readonly line: number;
}

/** Connects a session anew, as another user and with no current database. */
export interface Login {
  readonly kind: 'login';
  readonly session: string;
  readonly user: string;
  readonly password: string;
  readonly line: number;
}

export interface Script {
  readonly name: string;
  readonly path: string;
  readonly steps: readonly (Statement | Resume | Login)[];
}

/** This file runs from dist/, and the scripts stay among the sources. */
const FOLDER = fileURLToPath(new URL('../../../test/golden/scripts/', import.meta.url));
const DEFAULT_SESSION = 'A';

/** All scripts, or those whose name contains one of `filters`. A filter that is a whole name picks only that one. */
export function scriptNames(filters: readonly string[] = []): string[] {
  const names = readdirSync(FOLDER)
    .filter((file) => file.endsWith('.sql'))
    .map((file) => file.slice(0, -'.sql'.length))
    .sort();
  const picks = (name: string, filter: string) => (names.includes(filter) ? name === filter : name.includes(filter));
  return filters.length === 0 ? names : names.filter((name) => filters.some((filter) => picks(name, filter)));
}

export function loadScript(name: string): Script {
  const path = `${FOLDER}${name}.sql`;
  return { name, path, steps: parseSteps(readFileSync(path, 'utf8'), path) };
}

export function parseSteps(text: string, path: string): Script['steps'] {
  const steps: (Statement | Resume | Login)[] = [];
  const standing = new Set<Directive>();
  let once: Directive[] = [];
  let delimiter = ';';
  let lines: string[] = [];

  function direct(name: string, argument: string, line: number): void {
    const directive = DIRECTIVES.find((known) => known === name);
    const [session, user, password = ''] = argument.split(' ');
    if (name === 'login' && user) steps.push({ kind: 'login', session, user, password, line });
    else if (name === 'resume' && argument !== '') steps.push({ kind: 'resume', session: argument, line });
    else if (directive && argument === '') once.push(directive);
    else if (directive && argument === 'on') standing.add(directive);
    else if (directive && argument === 'off') standing.delete(directive);
    else throw new Error(`${path}:${line}: unknown directive "@${name} ${argument}"`);
  }

  for (const [index, raw] of text.split('\n').entries()) {
    const line = raw.trimEnd();
    if (lines.length === 0) {
      const directive = /^-- @(\S+) *(.*)$/.exec(line);
      if (directive) direct(directive[1], directive[2], index + 1);
      const changed = /^DELIMITER (\S+)$/.exec(line);
      if (changed) delimiter = changed[1];
      if (changed || /^(--( .*)?)?$/.test(line)) continue;
    }
    lines.push(line);
    if (!line.endsWith(delimiter)) continue;
    const source = lines.join('\n');
    const [, session = DEFAULT_SESSION, sql] = /^(?:\/\* ([A-Z]) \*\/ )?(.*)$/s.exec(
      source.slice(0, -delimiter.length),
    );
    const directives = new Set([...standing, ...once]);
    steps.push({ kind: 'statement', session, sql, source, line: index + 2 - lines.length, directives });
    lines = [];
    once = [];
  }
  if (lines.length > 0) throw new Error(`${path}: the last statement does not end with ${delimiter}`);
  return steps;
}

/** Whether the order of its rows is part of its answer. */
export function isOrdered({ sql, directives }: Statement): boolean {
  if (directives.has('ordered') || directives.has('unordered')) return !directives.has('unordered');
  let outermost = sql.replace(/'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|`[^`]*`/gs, '');
  while (/\([^()]*\)/.test(outermost)) outermost = outermost.replace(/\([^()]*\)/g, ' ');
  return /^\s*(SHOW|DESC|DESCRIBE|EXPLAIN)\b|\bORDER\s+BY\b/i.test(outermost);
}
