/** Reads the server's options from a MariaDB option file, such as my.cnf. */
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { StartupError } from '../shared/runtime/startup-error.js';

export interface FileOption {
  /** In lower case, with underscores for dashes. */
  readonly name: string;
  /** Undefined if the name stands alone. */
  readonly value: string | undefined;
  /** The file and the line, for messages. */
  readonly origin: string;
}

const SERVER_GROUP = /^(?:server|client-server|(?:mysqld|mariadbd?)(?:-11\.8)?)$/;
const MAX_INCLUDE_DEPTH = 10;
const MAX_QUOTED_CHARS = 60;

/** In the order of their lines, so that a later one overrides an earlier. Throws a `StartupError` at a bad line. */
export function readOptionFile(path: string, depth = 0): FileOption[] {
  const options: FileOption[] = [];
  let group: string | undefined;
  const lines = reading(path, () => decode(readFileSync(path))).split(/\r\n|\r|\n/);
  for (const [index, line] of lines.map((text) => text.trim()).entries()) {
    if (line === '' || line.startsWith('#') || line.startsWith(';')) continue;
    const origin = `${path}, line ${index + 1}`;
    const fault = (what: string) =>
      new StartupError(`${origin}: ${what}: ${JSON.stringify(line.slice(0, MAX_QUOTED_CHARS))}`);
    if (line.startsWith('!')) {
      const [, directory, target] = /^!include(dir)?\s+(.+)$/.exec(line) ?? [];
      if (!target) throw fault('expected !include or !includedir, and a path');
      if (depth === MAX_INCLUDE_DEPTH) throw fault('includes are nested too deeply');
      const included = resolve(dirname(path), target);
      for (const file of directory ? filesIn(included) : [included]) options.push(...readOptionFile(file, depth + 1));
    } else if (line.startsWith('[')) {
      group = /^\[([^\]]+)\]\s*(?:[#;].*)?$/.exec(line)?.[1]?.trim().toLowerCase();
      if (group === undefined) throw fault('expected a group such as [mariadb]');
    } else if (group === undefined) {
      throw fault('expected a group such as [mariadb] before the first option');
    } else if (SERVER_GROUP.test(group)) {
      const option = parseOption(line);
      if (!option) throw fault('expected name = value');
      options.push({ ...option, origin });
    }
  }
  return options;
}

/** A value may be quoted, and followed by a comment. */
function parseOption(line: string): Omit<FileOption, 'origin'> | undefined {
  const [, name, rest] = /^([\w.-]+)\s*(?:#.*|=\s*(.*))?$/.exec(line) ?? [];
  if (!name) return undefined;
  const value = rest && (/^(["'])(.*?)\1\s*(?:#.*)?$/.exec(rest)?.[2] ?? rest.split('#')[0]!.trim());
  return { name: name.toLowerCase().replaceAll('-', '_'), value };
}

/** Editors on Windows also save UTF-16. Only comments need more than ASCII, so a legacy code page does no harm. */
function decode(bytes: Buffer): string {
  const start = bytes.toString('hex', 0, 2);
  if (start === 'feff' || bytes[0] === 0) return new TextDecoder('utf-16be').decode(bytes);
  return new TextDecoder(start === 'fffe' || bytes[1] === 0 ? 'utf-16le' : 'utf-8').decode(bytes);
}

function filesIn(directory: string): string[] {
  const names = reading(directory, () => readdirSync(directory)).filter((name) => name.endsWith('.cnf'));
  return names.sort().map((name) => resolve(directory, name));
}

function reading<Result>(path: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw new StartupError(`Cannot read options from ${path}: ${(error as Error).message}`);
  }
}
