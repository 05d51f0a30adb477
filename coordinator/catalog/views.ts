/** Views, as the catalog stores them. Part of the disk format. */
import type { AccountName } from '../accounts/index.js';
import { parseQuery, type Query } from '../parser/index.js';
import type { QualifiedName } from './records.js';

/** A view and a table never have the same name: whoever defines either locks the records of both. */
export interface ViewDef extends QualifiedName {
  readonly kind: 'view';
  /** Its query, with every name resolved and every `*` spelt out. */
  readonly sql: string;
  readonly columnNames: readonly string[];
  readonly algorithm: 'UNDEFINED' | 'MERGE' | 'TEMPTABLE';
  readonly definer: AccountName;
  readonly security: 'DEFINER' | 'INVOKER';
  readonly check: 'NONE' | 'LOCAL' | 'CASCADED';
  readonly updatable: boolean;
  /** Those of the session that defined it. The second is that of its strings. */
  readonly clientCharset: string;
  readonly connectionCollation: string;
}

export function viewRecordName({ database, name }: QualifiedName): string {
  return `view/${database}\0${name}`;
}

const decodedViews = new WeakMap<Buffer, ViewDef>();

/** The same buffer gives the same object. */
export function decodeView(record: Buffer): ViewDef {
  if (!decodedViews.has(record)) decodedViews.set(record, JSON.parse(record.toString()));
  return decodedViews.get(record)!;
}

const queries = new WeakMap<ViewDef, Query>();

export function queryOf(view: ViewDef): Query {
  if (!queries.has(view)) queries.set(view, parseQuery(view.sql, view.connectionCollation));
  return queries.get(view)!;
}
