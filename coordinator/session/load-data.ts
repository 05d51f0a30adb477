/** Runs LOAD DATA LOCAL: asks the client for its file, and reads the file to its end whatever becomes of the rows. */
import { getCharset } from '../../shared/collation/index.js';
import { errors } from '../../shared/errors/index.js';
import { runLoad } from '../dml/load.js';
import type { LoadData } from '../parser/index.js';
import type { ClientFile, Completion } from './api.js';
import { NO_DIAGNOSTICS } from './diagnostics.js';
import type { Execution } from './execution.js';

/** A client sends its file once. This much is kept, so that a load can start again after a conflict or a failover. */
const REPLAY_BYTES = 4 * 1024 * 1024;
const CHUNK_OVERHEAD_BYTES = 256;

class ReplayableFile {
  private file: ClientFile | undefined;
  private kept: Buffer[] = [];
  private receivedBytes = 0;

  /** `open` is called at the first read, so a statement that cannot be planned asks for nothing. */
  constructor(
    private readonly open: () => ClientFile,
    private readonly execution: Execution,
  ) {}

  get canReplay(): boolean {
    return this.receivedBytes <= REPLAY_BYTES;
  }

  fromStart(): () => Promise<Buffer | undefined> {
    let next = 0;
    return async () => this.kept[next++] ?? this.receive();
  }

  async close(): Promise<void> {
    await this.file?.close();
  }

  private async receive(): Promise<Buffer | undefined> {
    this.file ??= this.open();
    const chunk = await this.file.read(this.execution.cancellation);
    if (!chunk) return undefined;
    this.receivedBytes += chunk.length + CHUNK_OVERHEAD_BYTES;
    if (this.canReplay) this.kept.push(chunk);
    else this.kept = [];
    return chunk;
  }
}

export async function loadData(statement: LoadData, execution: Execution): Promise<Completion> {
  const { state, settings } = execution;
  const { requestFile } = execution.request.sink;
  state.diagnostics = NO_DIAGNOSTICS;
  if (!requestFile) throw errors.localInfileDisabled();
  state.control.admit(settings, true);

  const name = getCharset(settings.clientCharset).encode(statement.file);
  const timeoutMs = Number(state.values.get('net_read_timeout')) * 1000;
  const file = new ReplayableFile(() => requestFile(name, timeoutMs), execution);
  const options = execution.optionsFor(() => file.canReplay, false);
  try {
    return await state.control.transactions.run(options, (transaction) => {
      if (!execution.systemVariable('local_infile', 'global')) throw errors.localInfileDisabled();
      execution.restart();
      const { isolation } = options;
      return runLoad({ statement, context: execution, transaction, isolation, read: file.fromStart() });
    });
  } finally {
    await file.close();
  }
}
