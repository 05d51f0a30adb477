/** Checks the options of `startServer`, whose caller may have no type checker. */
import { inspect } from 'node:util';
import { isLoopback } from '../shared/http/address.js';
import { LOG_LEVELS } from './logger.js';
import { MAX_MEMORY_MIB } from './memory.js';
import type { ServerOptions } from './start-server.js';

interface Rule {
  readonly expected: string;
  accepts(value: unknown): boolean;
  /** A wrong value is then left out of the message. */
  readonly isSecret?: boolean;
}

function isRecord(value: unknown): value is object {
  return Object.prototype.toString.call(value) === '[object Object]';
}

function wholeNumber(min: number, max: number): Rule {
  return {
    expected: `a whole number from ${min} to ${max}`,
    accepts: (value) => typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max,
  };
}

const TEXT: Rule = { expected: 'a string that is not empty', accepts: (value) => typeof value === 'string' && !!value };
const PORT = wholeNumber(0, 65_535);

const RULES = new Map<string, Rule>(
  Object.entries({
    dataDir: TEXT,
    host: TEXT,
    port: PORT,
    httpPort: PORT,
    rootPassword: { ...TEXT, isSecret: true },
    memoryMib: wholeNumber(1, MAX_MEMORY_MIB),
    logLevel: {
      expected: `one of ${LOG_LEVELS.join(', ')}`,
      accepts: (value) => LOG_LEVELS.some((level) => level === value),
    },
    rag: {
      expected: 'an object whose values are strings',
      accepts: (value) => isRecord(value) && Object.values(value).every((each) => typeof each === 'string'),
      isSecret: true,
    },
  } satisfies Record<keyof ServerOptions, Rule>),
);

/** Throws a `TypeError` that names the first bad option. */
export function checkServerOptions(options: ServerOptions): void {
  if (!isRecord(options)) throw new TypeError('The options of startServer must be an object');
  for (const [name, value] of Object.entries(options)) {
    const rule = RULES.get(name);
    if (!rule) throw new TypeError(`startServer has no option ${name}, only ${[...RULES.keys()].join(', ')}`);
    if (value === undefined || rule.accepts(value)) continue;
    throw new TypeError(`The option ${name} must be ${rule.expected}${rule.isSecret ? '' : `, not ${inspect(value)}`}`);
  }
  const { host, rootPassword } = options;
  if (host !== undefined && !isLoopback(host) && rootPassword === undefined) {
    throw new TypeError(`The option rootPassword is needed to listen on ${host}, which other machines may reach`);
  }
}
