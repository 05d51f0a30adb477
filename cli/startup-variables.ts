/** The global variables that a server starts with: those of its option file, and over them those of its flags. */
import { type StartupValues, startupValue } from '../coordinator/session/index.js';
import { SqlError } from '../shared/errors/index.js';
import type { Logger } from '../shared/runtime/logger.js';
import { StartupError } from '../shared/runtime/startup-error.js';
import { type FileOption, readOptionFile } from './option-file.js';

export interface VariableFlags {
  readonly defaultsFile?: string;
  readonly transactionIsolation?: string;
  readonly transactionReadOnly?: string | true;
}

export function startupVariables(flags: VariableFlags, logger: Logger): StartupValues {
  const { defaultsFile, transactionIsolation, transactionReadOnly } = flags;
  const options = defaultsFile === undefined ? [] : readOptionFile(defaultsFile);
  if (transactionIsolation !== undefined) {
    options.push({ name: 'transaction_isolation', value: transactionIsolation, origin: '--transaction-isolation' });
  }
  if (transactionReadOnly !== undefined) {
    const value = transactionReadOnly === true ? undefined : transactionReadOnly;
    options.push({ name: 'transaction_read_only', value, origin: '--transaction-read-only' });
  }

  const ignored = new Set<string>();
  const values = options.flatMap((option) => {
    const value = judge(option);
    if (!value) ignored.add(option.name);
    return value ? [value] : [];
  });
  // A file that was written for MariaDB is full of options on files and buffers, which are no reason not to start.
  if (ignored.size > 0) logger.warn({ ignored: [...ignored] }, `${defaultsFile} has options that are not used`);
  return new Map(values);
}

function judge({ name, value, origin }: FileOption): ReturnType<typeof startupValue> {
  const [, prefix, bare] = /^(?:loose_)?(?:(skip|disable|enable)_)?(.*)$/.exec(name)!;
  try {
    return startupValue(bare!, value ?? (prefix === 'skip' || prefix === 'disable' ? 'OFF' : 'ON'));
  } catch (error) {
    throw error instanceof SqlError ? new StartupError(`${origin}: ${error.message}`) : error;
  }
}
