/** Procedures and functions, as the catalog stores them. Part of the disk format. */
import type { SqlType } from '../../shared/values/types.js';
import type { AccountName } from '../accounts/index.js';
import type { Characteristics, ColumnAnchor, RoutineText, RoutineType } from '../parser/index.js';
import type { QualifiedName } from './records.js';

export interface RoutineKey extends QualifiedName {
  readonly type: RoutineType;
}

/** The settings of the session that defined a stored program. Its text is read, and it runs, with these. */
export interface CreationContext {
  readonly sqlMode: string;
  readonly clientCharset: string;
  readonly connectionCollation: string;
  readonly databaseCollation: string;
}

export interface RoutineDef extends RoutineKey, CreationContext, Required<Characteristics> {
  readonly text: RoutineText;
  /** A function's. */
  readonly returns?: SqlType | ColumnAnchor | undefined;
  readonly isAggregate: boolean;
  readonly definer: AccountName;
  /** In seconds since 1970. */
  readonly createdAt: number;
  readonly alteredAt: number;
}

export function routinePrefix(database: string): string {
  return `routine/${database}\0`;
}

/** Unlike those of tables, the names of routines are matched in any case. */
export function routineRecordName({ database, type, name }: RoutineKey): string {
  return `${routinePrefix(database)}${type}\0${name.toLowerCase()}`;
}

export function fullName({ database, name }: QualifiedName): string {
  return `${database}.${name}`;
}

const decodedRoutines = new WeakMap<Buffer, RoutineDef>();

/** The same buffer gives the same object. */
export function decodeRoutine(record: Buffer): RoutineDef {
  if (!decodedRoutines.has(record)) decodedRoutines.set(record, JSON.parse(record.toString()));
  return decodedRoutines.get(record)!;
}
