/** The kinds of task. Each is stored as JSON, and may be run by another coordinator than the one that made it. */
import type { Chunking } from '../chunking/split.js';
import type { ListedObject, Scope } from '../sources/bucket.js';
import type { Processing } from './options.js';

export type Work = ScanInput | ObjectInput | RemovalInput | UploadInput | ChunkInput | TableInput | RowsInput;

/** A folder that a request names, in place of what the integration's settings say. */
export interface Target extends Scope {
  readonly extensions: readonly string[] | undefined;
  readonly processing: Processing | undefined;
  readonly chunking: Chunking;
}

export interface ScanInput {
  readonly kind: 'scan';
  readonly integrationId: string;
  readonly ownerId: number;
  readonly target?: Target;
  readonly retriesFailed: boolean;
}

export interface FileInput {
  readonly documentId: number;
  readonly processing: Processing;
}

export interface ObjectInput extends FileInput {
  readonly kind: 'object';
  readonly integrationId: string;
  readonly ownerId: number;
  readonly object: ListedObject;
}

export interface UploadInput extends FileInput {
  readonly kind: 'upload';
  readonly uploadId: number;
  readonly filename: string;
}

export interface RemovalInput {
  readonly kind: 'removal';
  readonly documentId: number;
}

export interface ChunkInput {
  readonly kind: 'chunk';
  readonly documentId: number;
}

/** Whose the rows of a table become. */
export interface Audience {
  readonly ownerId: number;
  readonly readerIds: readonly number[];
}

export interface TableInput extends Audience {
  readonly kind: 'table';
  readonly role: string;
  readonly schema: string;
  readonly table: string;
  /** Gives the content, the id and then the columns that `metadata` names. */
  readonly select: string;
  readonly metadata: readonly string[];
  readonly batchRows: number;
}

export interface TableRow {
  readonly name: string;
  readonly source: string;
  /** Null if it is too long to keep. */
  readonly text: string | null;
  readonly metadata: Readonly<Record<string, unknown>>;
}

export interface RowsInput extends Audience {
  readonly kind: 'rows';
  readonly rows: readonly TableRow[];
}
