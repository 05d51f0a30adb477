import type { Migrations } from '../store/tables.js';

export const INGESTION_TABLES: Migrations = {
  component: 'ingestion',
  steps: [
    // `revision` counts changes of credentials and settings. `next_sync_at` is NULL while nothing is scheduled.
    `CREATE TABLE IF NOT EXISTS integrations (
      id VARCHAR(40) PRIMARY KEY,
      owner_id BIGINT NOT NULL,
      provider_type ENUM('s3', 'minio', 'gcs') NOT NULL,
      name VARCHAR(255) NOT NULL,
      status ENUM('active', 'inactive') NOT NULL DEFAULT 'active',
      bucket VARCHAR(255) NOT NULL,
      credentials BLOB NOT NULL,
      settings JSON NOT NULL,
      revision INT NOT NULL DEFAULT 0,
      last_job_id VARCHAR(48),
      last_sync_at DATETIME(6),
      next_sync_at DATETIME(6),
      created_at DATETIME(6) NOT NULL DEFAULT NOW(6),
      updated_at DATETIME(6),
      KEY (next_sync_at),
      FOREIGN KEY (owner_id) REFERENCES users (id) ON DELETE CASCADE
    )`,
    // `content_hash` is the ETag of the bytes that were last read, and `processing` is how they were read.
    `CREATE TABLE IF NOT EXISTS synced_objects (
      document_id BIGINT PRIMARY KEY,
      integration_id VARCHAR(40) NOT NULL,
      object_key TEXT NOT NULL,
      content_hash TEXT,
      processing TEXT NOT NULL,
      FOREIGN KEY (document_id) REFERENCES documents (id) ON DELETE CASCADE,
      FOREIGN KEY (integration_id) REFERENCES integrations (id) ON DELETE CASCADE
    )`,
    // One with no document is removed, with its stored file, after `keep_until`.
    `CREATE TABLE IF NOT EXISTS uploads (
      id BIGINT AUTO_INCREMENT PRIMARY KEY,
      document_id BIGINT,
      location VARCHAR(255) UNIQUE,
      keep_until DATETIME(6) NOT NULL,
      FOREIGN KEY (document_id) REFERENCES documents (id) ON DELETE SET NULL
    )`,
    `CREATE TABLE IF NOT EXISTS upload_parts (
      upload_id BIGINT,
      number INT,
      bytes MEDIUMBLOB NOT NULL,
      PRIMARY KEY (upload_id, number) DISTRIBUTE = 1,
      FOREIGN KEY (upload_id) REFERENCES uploads (id) ON DELETE CASCADE
    )`,
    // `readers` has the addresses of those with whom a table's rows are shared.
    `CREATE TABLE IF NOT EXISTS jobs (
      id VARCHAR(48) PRIMARY KEY,
      owner_id BIGINT NOT NULL,
      readers JSON NOT NULL DEFAULT '[]',
      created_at DATETIME(6) NOT NULL DEFAULT NOW(6),
      KEY (created_at),
      FOREIGN KEY (owner_id) REFERENCES users (id) ON DELETE CASCADE
    )`,
    // jobs/queue.ts explains the columns.
    `CREATE TABLE IF NOT EXISTS tasks (
      id BIGINT AUTO_INCREMENT PRIMARY KEY,
      job_id VARCHAR(48) NOT NULL,
      integration_id VARCHAR(40),
      document_id BIGINT,
      kind VARCHAR(16) NOT NULL,
      name TEXT NOT NULL,
      input LONGTEXT,
      due_at DATETIME(6),
      claim INT NOT NULL DEFAULT 0,
      attempts INT NOT NULL DEFAULT 0,
      is_done BOOLEAN NOT NULL DEFAULT FALSE,
      finished_at DATETIME(6),
      pending INT NOT NULL,
      processed INT NOT NULL DEFAULT 0,
      unchanged INT NOT NULL DEFAULT 0,
      removed INT NOT NULL DEFAULT 0,
      skipped INT NOT NULL DEFAULT 0,
      failed INT NOT NULL DEFAULT 0,
      problems MEDIUMTEXT,
      KEY (due_at),
      KEY (job_id, is_done),
      KEY (integration_id, is_done),
      FOREIGN KEY (job_id) REFERENCES jobs (id) ON DELETE CASCADE
    )`,
  ],
};
