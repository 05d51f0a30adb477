/** The variables that configure the RAG API: the process's own, then `.env`, then `config.env`. */
import { readFileSync, statSync } from 'node:fs';
import { signatureOf, unicodeFormOf } from '../../shared/collation/file-encodings.js';
import type { Logger } from '../../shared/runtime/logger.js';
import { StartupError } from '../../shared/runtime/startup-error.js';

const FILES = ['config.env', '.env'];
const FLAGS = new Map([
  ...['true', '1', 'yes', 'on'].map((word) => [word, true] as const),
  ...['false', '0', 'no', 'off'].map((word) => [word, false] as const),
]);
const SIZE_UNITS = ['', 'k', 'm', 'g'];

/** An empty variable counts as unset. Each reader throws a `StartupError` that names a bad one. */
export class Environment {
  constructor(private readonly values: ReadonlyMap<string, string>) {}

  /** Reads the files of the current directory. Their values never enter `process.env`, where an SDK would find them. */
  static async load(logger: Logger): Promise<Environment> {
    return Environment.of(...(await Promise.all(FILES.map((path) => readVariables(path, logger)))), process.env);
  }

  /** Later sources win. */
  static of(...sources: Readonly<Record<string, string | undefined>>[]): Environment {
    const entries = sources.flatMap((source) => Object.entries(source));
    return new Environment(new Map(entries.filter((entry): entry is [string, string] => Boolean(entry[1]))));
  }

  text(name: string): string | undefined {
    const text = this.values.get(name);
    if (text?.includes('\ufffd')) throw new StartupError(`${name} is not valid text: save it as UTF-8`);
    return text;
  }

  /** Separated by commas. */
  list(name: string): string[] | undefined {
    return this.text(name)
      ?.split(',')
      .map((item) => item.trim())
      .filter(Boolean);
  }

  number(name: string, min: number, max: number): number | undefined {
    return this.parsed(name, `a number from ${min} to ${max}`, (text) =>
      Number(text) >= min && Number(text) <= max ? Number(text) : undefined,
    );
  }

  integer(name: string, min: number, max = Number.MAX_SAFE_INTEGER): number | undefined {
    const range = max === Number.MAX_SAFE_INTEGER ? `of at least ${min}` : `from ${min} to ${max}`;
    return this.parsed(name, `a whole number ${range}`, (text) =>
      /^\d+$/.test(text) && Number(text) >= min && Number(text) <= max ? Number(text) : undefined,
    );
  }

  flag(name: string): boolean | undefined {
    return this.parsed(name, 'true or false', (text) => FLAGS.get(text.toLowerCase()));
  }

  /** Such as `200MB` or `4096`. */
  bytes(name: string): number | undefined {
    return this.parsed(name, 'a size such as 200MB', (text) => {
      const [, digits, unit = ''] = /^(\d+) ?([kmg]?)(?:i?b)?$/.exec(text.toLowerCase()) ?? [];
      return digits === undefined ? undefined : Number(digits) * 1024 ** SIZE_UNITS.indexOf(unit);
    });
  }

  choice<const Name extends string>(name: string, choices: readonly Name[]): Name | undefined {
    const expected = `${choices.join(' or ')}: ${this.text(name)} is not supported`;
    return this.parsed(name, expected, (text) => choices.find((choice) => choice === text.toLowerCase()));
  }

  /** Without a slash at its end. */
  url(name: string): string | undefined {
    return this.parsed(name, 'an http or https URL with no user name in it', (text) => {
      const url = URL.canParse(text) ? new URL(text) : undefined;
      return url && /^https?:$/.test(url.protocol) && !url.username ? url.href.replace(/\/$/, '') : undefined;
    });
  }

  private parsed<Value>(name: string, expected: string, parse: (text: string) => Value | undefined): Value | undefined {
    const text = this.text(name);
    const value = text === undefined ? undefined : parse(text.trim());
    if (text !== undefined && value === undefined) throw new StartupError(`${name} must be ${expected}`);
    return value;
  }
}

async function readVariables(path: string, logger: Logger): Promise<Record<string, string>> {
  let text: string;
  try {
    // A Python virtual environment is often a folder of this name.
    if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return {};
    const bytes = readFileSync(path);
    text = new TextDecoder(unicodeFormOf(signatureOf(bytes))).decode(bytes);
  } catch (error) {
    // It may be another program's, and must not keep SQL from being served.
    logger.warn({ path, err: error }, 'could not read a file of variables');
    return {};
  }
  const { parse } = await import('dotenv');
  return parse(text);
}
