/**
 * The server's side of `rookery backup` and `rookery restore`.
 *
 * A backup is the catalog and every stored key at one timestamp, as the bytes that they are. Nothing is turned into SQL
 * and back, so no type, option or kind of index can be lost on the way, and no trigger or default acts a second time.
 * Each key carries the hash that places it, which is all that a cluster of another size needs to know.
 *
 *     BACKUP TO CLIENT      a result with one frame in each row: opening, definitions, batches of keys, closing
 *     RESTORE FROM CLIENT   asks for those frames as LOAD DATA LOCAL asks for a file
 *
 * A backup takes no locks. It holds the horizon back, so the versions that it reads stay, and so do dropped tables and
 * partitions that have split. A restore fills tables that have no names yet, and names them all in one last transaction.
 *
 * Left out: temporary tables, indexes that are still being built, and vector graphs, which replicas derive from the rows.
 */
import { errors } from '../../shared/errors/index.js';
import type { Completion } from '../session/api.js';
import { NO_DIAGNOSTICS } from '../session/diagnostics.js';
import type { Execution } from '../session/execution.js';
import { readFrames } from './frames.js';
import { Restoration, requireEmpty } from './restoration.js';
import { sendSnapshot } from './sending.js';

const FILE_NAME = Buffer.from('backup');

export function sendBackup(execution: Execution): Promise<void> {
  admit('BACKUP', execution);
  return execution.cluster.withSnapshot((snapshot) => sendSnapshot(snapshot, execution));
}

export async function restoreBackup(execution: Execution): Promise<Completion> {
  const { state, settings, cancellation } = execution;
  const { requestFile } = execution.request.sink;
  admit('RESTORE', execution);
  if (!requestFile) throw errors.localInfileDisabled();
  await state.control.finish('commit');
  state.control.admit(settings, true);
  requireEmpty(execution);

  const file = requestFile(FILE_NAME, Number(state.values.get('net_read_timeout')) * 1000);
  const restoration = new Restoration(execution, state.server.temporarySweeper);
  try {
    const affectedRows = await restoration.run(readFrames(() => file.read(cancellation)));
    return { affectedRows, insertId: 0, info: '' };
  } finally {
    await file.close();
  }
}

/** Not even through EXECUTE may a stored program run these, as it could lend them its definer's privileges. */
function admit(verb: string, { state }: Execution): void {
  state.diagnostics = NO_DIAGNOSTICS;
  if (state.frame) throw errors.notInProcedures(verb);
}
