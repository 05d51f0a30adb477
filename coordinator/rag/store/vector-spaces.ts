/**
 * Vectors of different models never mix, because each model's have a table, and so an index, of their own.
 *
 * A row repeats its chunk's `readers` and `metadata`, so that a search tests both inside the walk of the graph.
 */
import type { Sql } from '../../local/index.js';

export function vectorTable(spaceId: number): string {
  return `vectors_${spaceId}`;
}

/** Undefined if it has no chunks. */
export async function spaceOfDocument(sql: Sql, documentId: number): Promise<number | undefined> {
  const text = 'SELECT space_id FROM chunks WHERE document_id = ? AND chunk_index = 0';
  return (await sql.query<{ space_id: number }>(text, [documentId]))[0]?.space_id;
}

export class VectorSpaces {
  private readonly ids = new Map<string, number>();

  constructor(private readonly sql: Sql) {}

  /** The id of a model's space, whose table then exists. Call it outside a transaction. */
  async open(model: string, dimensions: number): Promise<number> {
    const key = `${dimensions} ${model}`;
    if (!this.ids.has(key)) this.ids.set(key, await this.create(model, dimensions));
    return this.ids.get(key)!;
  }

  private async create(model: string, dimensions: number): Promise<number> {
    const space = [model, dimensions];
    await this.sql.execute('INSERT IGNORE INTO vector_spaces (model, dimensions) VALUES (?, ?)', space);
    const [row] = await this.sql.query<{ id: number }>(
      'SELECT id FROM vector_spaces WHERE model = ? AND dimensions = ?',
      space,
    );
    await this.sql.execute(`CREATE TABLE IF NOT EXISTS ${vectorTable(row!.id)} (
      document_id BIGINT,
      chunk_index INT,
      readers TEXT NOT NULL,
      metadata JSON NOT NULL,
      embedding VECTOR(${dimensions}) NOT NULL,
      PRIMARY KEY (document_id, chunk_index) DISTRIBUTE = 1,
      VECTOR INDEX (embedding) M = 16 DISTANCE = cosine,
      FOREIGN KEY (document_id, chunk_index) REFERENCES chunks (document_id, chunk_index) ON DELETE CASCADE
    )`);
    return row!.id;
  }
}
