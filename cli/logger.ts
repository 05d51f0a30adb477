import { createRequire } from 'node:module';
import type Pino from 'pino';
import type { Logger } from '../shared/runtime/logger.js';

export const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

const STDERR = 2;

/** JSON lines on stderr. pino is loaded by the first line, which a quiet server may never write. */
export function createLogger(threshold: LogLevel): Logger {
  let output: Logger | undefined;
  function load(): Logger {
    const pino: typeof Pino = createRequire(import.meta.url)('pino');
    return pino({ level: threshold }, pino.destination({ dest: STDERR, sync: true }));
  }
  function at(level: keyof Logger): Logger[keyof Logger] {
    if (LOG_LEVELS.indexOf(level) < LOG_LEVELS.indexOf(threshold)) return () => {};
    return (fields, message) => {
      output ??= load();
      output[level](fields, message);
    };
  }
  return { debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') };
}
