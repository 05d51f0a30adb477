/**
 * Files on their way in. The bytes wait in the database until their text has been extracted, so that any coordinator
 * can do that, even when the file store is another machine's disk. The original goes to the file store.
 *
 * An upload's row outlives its document, and is made before its file. Sweeping the rows that have no document
 * therefore removes every file that is no longer wanted, whatever crashed in between.
 */
import { errors } from '../../../shared/errors/index.js';
import { HttpError, httpErrors } from '../../http/errors.js';
import { placeholders, type Sql } from '../../local/index.js';
import type { Rag } from '../context.js';
import { megabytes } from '../extraction/failure.js';
import { hasExtension } from '../extraction/file-types.js';
import { type FileStore, openFileStore, safeName } from './file-store.js';

export interface Upload {
  readonly id: number;
  readonly filename: string;
  readonly size: number;
  readonly source: string;
}

const PART_BYTES = 2 ** 20;
const MAX_NAME_CHARS = 1024;
const NAMES_TRIED = 4;
const SWEPT_AT_ONCE = 100;

export class Uploads {
  private readonly store: FileStore;

  constructor(private readonly rag: Pick<Rag, 'sql' | 'settings' | 'logger' | 'stopping'>) {
    const { fileStorage, storageTimeoutMs } = rag.settings.ingestion;
    this.store = openFileStore(fileStorage, storageTimeoutMs);
  }

  /** Takes the bytes in. Whoever gets the result must `attach` or `discard` it. Its source is the name as given. */
  async receive(name: string, content: AsyncIterable<Buffer>): Promise<Upload> {
    const { sql, settings } = this.rag;
    const { allowedExtensions, maxFileBytes } = settings.ingestion;
    const filename = name.split(/[/\\]/).at(-1)!.slice(-MAX_NAME_CHARS) || 'unnamed';
    if (allowedExtensions && !hasExtension(filename, allowedExtensions)) {
      throw httpErrors.unsupportedType(`${filename} is not of a type in ALLOWED_FILE_EXTENSIONS`);
    }
    const id = Number(
      (await sql.execute('INSERT INTO uploads (keep_until) VALUES (NOW(6) + INTERVAL 1 DAY)')).insertId,
    );
    let size = 0;
    let number = 0;
    try {
      for await (const part of inParts(content)) {
        size += part.length;
        if (size > maxFileBytes) throw httpErrors.tooLarge(`${filename} is larger than ${megabytes(maxFileBytes)}`);
        await sql.execute('INSERT INTO upload_parts VALUES (?, ?, ?)', [id, number++, part]);
      }
    } catch (error) {
      await this.discard([{ id }]);
      throw error;
    }
    return { id, filename, size, source: name };
  }

  /** Copies it to the file store. If its name is taken, its id is added to that. */
  async keep(upload: Upload, ownerId: number, signal: AbortSignal): Promise<Upload> {
    const { id, filename, size } = upload;
    for (let attempt = 0; attempt < NAMES_TRIED; attempt++) {
      const location = `${ownerId}/${safeName(filename, `-${id}`.repeat(attempt))}`;
      if (!(await this.reserve(id, location))) continue;
      const isStored = await this.store
        .put(location, size, () => this.parts(id), signal)
        .catch((error) => {
          if (error instanceof HttpError || signal.aborted) throw error;
          this.rag.logger.warn({ cause: String(error) }, 'cannot store an upload');
          throw httpErrors.unavailable('The file could not be stored; check LOCAL_STORAGE_PATH');
        });
      if (isStored) return { ...upload, source: this.store.address(location) };
      await this.reserve(id, null);
    }
    throw httpErrors.conflict(`The file store has no free name for ${filename}`);
  }

  /** Call it in the transaction that makes the document. */
  async attach(sql: Sql, id: number, documentId: number): Promise<void> {
    await sql.execute('UPDATE uploads SET document_id = ?, keep_until = ? WHERE id = ?', [documentId, new Date(0), id]);
  }

  async read(id: number): Promise<Buffer> {
    const parts: Buffer[] = [];
    for await (const part of this.parts(id)) parts.push(part);
    return Buffer.concat(parts);
  }

  /** Call it in the transaction that ends the work on it. */
  dropBytes(sql: Sql, id: number): Promise<unknown> {
    return sql.execute('DELETE FROM upload_parts WHERE upload_id = ?', [id]);
  }

  /** One that has a document after all is left alone. */
  async discard(uploads: readonly Pick<Upload, 'id'>[]): Promise<void> {
    if (uploads.length === 0) return;
    const ids = uploads.map(({ id }) => id);
    await this.rag.sql.execute(`UPDATE uploads SET keep_until = ? WHERE id IN (${placeholders(ids)})`, [
      new Date(0),
      ...ids,
    ]);
    await this.sweep();
  }

  /** Removes the files of deleted documents. Never fails: what is left is tried again later. */
  async sweep(): Promise<void> {
    const { sql, logger, stopping } = this.rag;
    const unwanted = `SELECT id, location FROM uploads WHERE document_id IS NULL AND keep_until < NOW(6) LIMIT ${SWEPT_AT_ONCE}`;
    try {
      for (let isFull = true; isFull; ) {
        const rows = await sql.query<{ id: number; location: string | null }>(unwanted);
        isFull = rows.length === SWEPT_AT_ONCE;
        for (const { id, location } of rows) {
          // Of two sweepers one takes it, or the slower could delete a new file of the same name.
          const taken = await sql.execute(
            'UPDATE uploads SET keep_until = NOW(6) + INTERVAL 10 MINUTE WHERE id = ? AND keep_until < NOW(6)',
            [id],
          );
          if (taken.affectedRows === 0) continue;
          if (location !== null) await this.store.delete(location, stopping);
          await sql.execute('DELETE FROM uploads WHERE id = ?', [id]);
        }
      }
    } catch (error) {
      if (!stopping.aborted) logger.warn({ cause: String(error) }, 'cannot remove the files of deleted documents');
    }
  }

  private async reserve(id: number, location: string | null): Promise<boolean> {
    try {
      await this.rag.sql.execute('UPDATE uploads SET location = ? WHERE id = ?', [location, id]);
      return true;
    } catch (error) {
      if (errors.duplicateEntry.is(error)) return false;
      throw error;
    }
  }

  private async *parts(id: number): AsyncGenerator<Buffer> {
    for (let number = 0; ; number++) {
      const [part] = await this.rag.sql.query<{ bytes: Buffer }>(
        'SELECT bytes FROM upload_parts WHERE upload_id = ? AND number = ?',
        [id, number],
      );
      if (part) yield part.bytes;
      if (!part || part.bytes.length < PART_BYTES) return;
    }
  }
}

/** Only the last is shorter than PART_BYTES. */
async function* inParts(content: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let pieces: Buffer[] = [];
  let bytes = 0;
  for await (const piece of content) {
    pieces.push(piece);
    bytes += piece.length;
    if (bytes < PART_BYTES) continue;
    yield Buffer.concat(pieces);
    pieces = [];
    bytes = 0;
  }
  if (bytes > 0) yield Buffer.concat(pieces);
}
