/** Checks a backup, and hands it to a server. */
import { Readable } from 'node:stream';
import type { Connection, QueryError } from 'mysql2/promise';
import { errors } from '../../shared/errors/index.js';
import type { Progress } from '../progress.js';
import { type Manifest, readPart, totalOf } from './manifest.js';
import type { Store } from './store.js';

const PACKET_BYTES = 64 * 1024;
/** The server waits while the backup is verified. */
const PATIENCE_SECONDS = 7 * 86_400;
const STATEMENT = `SET STATEMENT max_statement_time = 0, net_read_timeout = ${PATIENCE_SECONDS} FOR RESTORE FROM CLIENT`;

export async function verify(manifest: Manifest, store: Store, progress: Progress): Promise<void> {
  progress.begin('Verifying the backup.', totalOf(manifest, 'bytes'));
  for (const part of manifest.parts) progress.advance(part.rows, (await readPart(store, part)).length);
}

/**
 * The server asks for the backup only if the account may restore and the cluster is empty, so those faults are told at
 * once. It is sent nothing until every part has been verified.
 */
export async function load(manifest: Manifest, store: Store, connection: Connection, progress: Progress) {
  let ownFault: unknown;
  let isAllSent = false;
  async function* packets(): AsyncGenerator<Buffer> {
    try {
      await verify(manifest, store, progress);
      progress.begin('Restoring.', totalOf(manifest, 'bytes'));
      for (const part of manifest.parts) {
        const bytes = await readPart(store, part);
        for (let at = 0; at < bytes.length; at += PACKET_BYTES) yield bytes.subarray(at, at + PACKET_BYTES);
        progress.advance(part.rows, part.bytes);
      }
      isAllSent = true;
    } catch (error) {
      // The stream then lacks its closing frame, and the server gives up.
      ownFault = error;
    }
  }

  try {
    await connection.query({ sql: STATEMENT, infileStreamFactory: () => Readable.from(packets()) });
  } catch (error) {
    const { message, fatal, errno } = (ownFault ?? error) as QueryError;
    const isInDoubt = isAllSent && (fatal || errno === errors.commitOutcomeUnknown.code);
    const outcome = isInDoubt ? 'run it again, which is refused if it did succeed' : 'nothing was restored';
    throw new Error(`${message.replace(/\.$/, '')}; ${outcome}`);
  }
}
