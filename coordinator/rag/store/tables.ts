/** The tables of the RAG API, and how they come to exist. */
import type { Sql } from '../../local/index.js';

export const DATABASE = 'rookery_rag';

/** The statements that make some tables what they are now. Once released, a list only ever grows at its end. */
export interface Migrations {
  readonly component: string;
  /** Each must be harmless to repeat: coordinators that start together all run it, and one may die half way. */
  readonly steps: readonly string[];
}

export const CORE_TABLES: Migrations = {
  component: 'core',
  steps: [
    `CREATE TABLE IF NOT EXISTS salts (
      purpose VARCHAR(32) PRIMARY KEY,
      salt BINARY(32) NOT NULL
    )`,
    `CREATE TABLE IF NOT EXISTS users (
      id BIGINT AUTO_INCREMENT PRIMARY KEY,
      email VARCHAR(512) NOT NULL UNIQUE,
      password_hash VARCHAR(255) NOT NULL,
      roles JSON NOT NULL,
      ingest_directory TEXT,
      directory_created_at DATETIME(6),
      directory_updated_at DATETIME(6)
    )`,
    `CREATE TABLE IF NOT EXISTS login_attempts (
      subject BINARY(32) PRIMARY KEY,
      attempts INT NOT NULL,
      expires_at DATETIME(6) NOT NULL,
      KEY (expires_at)
    )`,
    `CREATE TABLE IF NOT EXISTS documents (
      id BIGINT AUTO_INCREMENT PRIMARY KEY,
      owner_id BIGINT NOT NULL,
      source TEXT NOT NULL,
      filename TEXT NOT NULL,
      content_type VARCHAR(255) NOT NULL,
      size BIGINT NOT NULL,
      status ENUM('pending', 'completed', 'failed') NOT NULL DEFAULT 'pending',
      error_message TEXT,
      metadata JSON NOT NULL DEFAULT '{}',
      chunk_count INT NOT NULL DEFAULT 0,
      revision INT NOT NULL DEFAULT 0,
      chunking TEXT,
      chunked_as TEXT,
      created_at DATETIME(6) NOT NULL DEFAULT NOW(6),
      updated_at DATETIME(6),
      KEY (owner_id, id),
      FOREIGN KEY (owner_id) REFERENCES users (id)
    )`,
    `CREATE TABLE IF NOT EXISTS document_texts (
      document_id BIGINT PRIMARY KEY,
      content LONGTEXT NOT NULL,
      FOREIGN KEY (document_id) REFERENCES documents (id) ON DELETE CASCADE
    )`,
    `CREATE TABLE IF NOT EXISTS shares (
      document_id BIGINT,
      user_id BIGINT,
      PRIMARY KEY (document_id, user_id) DISTRIBUTE = 1,
      KEY (user_id),
      FOREIGN KEY (document_id) REFERENCES documents (id) ON DELETE CASCADE,
      FOREIGN KEY (user_id) REFERENCES users (id) ON DELETE CASCADE
    )`,
    `CREATE TABLE IF NOT EXISTS chunks (
      document_id BIGINT,
      chunk_index INT,
      id UUID NOT NULL,
      space_id INT NOT NULL,
      readers TEXT NOT NULL,
      metadata JSON NOT NULL,
      content MEDIUMTEXT COLLATE utf8mb4_uca1400_ai_ci NOT NULL,
      PRIMARY KEY (document_id, chunk_index) DISTRIBUTE = 1,
      FULLTEXT (content),
      FOREIGN KEY (document_id) REFERENCES documents (id) ON DELETE CASCADE
    )`,
    `CREATE TABLE IF NOT EXISTS vector_spaces (
      id INT AUTO_INCREMENT PRIMARY KEY,
      model VARCHAR(255) NOT NULL,
      dimensions INT NOT NULL,
      UNIQUE (model, dimensions)
    )`,
  ],
};

/** `sql` needs no current database, and is left in the API's. */
export async function migrate(sql: Sql, components: readonly Migrations[]): Promise<void> {
  await sql.execute(`CREATE DATABASE IF NOT EXISTS ${DATABASE} COLLATE utf8mb4_nopad_bin`);
  await sql.execute(`USE ${DATABASE}`);
  await sql.execute('CREATE TABLE IF NOT EXISTS versions (component VARCHAR(32) PRIMARY KEY, version INT NOT NULL)');
  for (const { component, steps } of components) {
    const [row] = await sql.query<{ version: number }>('SELECT version FROM versions WHERE component = ?', [component]);
    const version = row?.version ?? 0;
    if (version > steps.length) throw new Error(`the tables of ${DATABASE} were made by a newer version of Rookery`);
    for (let done = version; done < steps.length; done++) {
      await sql.execute(steps[done]!);
      await sql.execute(
        'INSERT INTO versions VALUES (?, ?) ON DUPLICATE KEY UPDATE version = GREATEST(version, VALUES(version))',
        [component, done + 1],
      );
    }
  }
}

/** A DATETIME as the API gives it. */
export function isoTime<Time extends string | null>(time: Time): Time {
  return (time?.replace(' ', 'T') ?? null) as Time;
}
