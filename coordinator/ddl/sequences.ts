/** CREATE, ALTER and DROP SEQUENCE. */
import { errors } from '../../shared/errors/index.js';
import { clamp } from '../../shared/values/numbers.js';
import { integerRange, integerType } from '../../shared/values/type-facts.js';
import type { IntegerType } from '../../shared/values/types.js';
import type { QualifiedName } from '../catalog/index.js';
import type { SequenceDef } from '../catalog/schema.js';
import type { DropTables } from '../parser/index.js';
import type { AlterSequence, CreateSequence, SequenceOptions } from '../parser/sequences.js';
import { isSequence, moveCounter, sequenceColumns, startCounter } from '../sequences/counter.js';
import { bindingChildren } from './relations.js';
import { noted, type Outcome, type SchemaChange, writableTable } from './schema-change.js';
import { TableDraft } from './table-draft.js';
import { nowInSeconds } from './tables.js';

const DEFAULT_CACHE = 1000n;
const BIGINT_WIDTH = 21;

const fullName = ({ database, name }: QualifiedName) => `${database}.${name}`;

export async function createSequence(statement: CreateSequence, change: SchemaChange): Promise<Outcome> {
  const { onExisting, options } = statement;
  const name = writableTable(statement.table, change.context);
  await change.lockDatabases([name.database]);
  const { collation } = change.database(name.database);
  await change.lockTables([name]);
  const { bytes = 8, unsigned = false } = options.type ?? {};
  const type = integerType(bytes, unsigned, bytes === 8 ? BIGINT_WIDTH : undefined);
  const sequence = definitionOf(options, type, name);

  const existing = change.findTable(name);
  if (existing || change.findView(name)) {
    if (onExisting === 'keep') return noted(errors.tableExists(name.name), change.context);
    if (onExisting === 'fail' || !existing) throw errors.tableExists(name.name);
    if ((await bindingChildren(existing, change)).length > 0) throw errors.rowIsReferenced();
  }
  const draft = new TableDraft({ ...name, collation, createdAt: nowInSeconds() }, sequenceColumns(type));
  const created = { ...(await change.place(draft)), sequence };
  await startCounter(created, change.transaction);
  if (existing) {
    await change.discard(existing);
    await change.announce(created);
  }
  change.putTable(name, created);
  return {};
}

export async function alterSequence(statement: AlterSequence, change: SchemaChange): Promise<Outcome> {
  const { options } = statement;
  const name = writableTable(statement.table, change.context);
  await change.lockTables([name]);
  const before = change.findTable(name);
  if (!before && statement.ifExists) return noted(errors.unknownSequence(fullName(name)), change.context);
  if (!before) throw errors.unknownSequence(name.name);
  if (!isSequence(before)) throw errors.notASequence(fullName(name));

  const { start, increment, minimum, maximum, cache, cycles } = before.sequence;
  const kept = {
    start: BigInt(start),
    increment: BigInt(increment),
    minimum: BigInt(minimum),
    maximum: BigInt(maximum),
    cache: BigInt(cache),
    cycles,
  };
  const sequence = definitionOf({ ...kept, ...options }, before.columns[0]!.type as IntegerType, name);
  const restart = options.restart === 'default' ? BigInt(sequence.start) : options.restart;
  if (restart !== undefined && (restart < BigInt(sequence.minimum) || restart > BigInt(sequence.maximum))) {
    throw errors.sequenceOutOfRange(fullName(name));
  }
  await change.stopWriters(before);
  await moveCounter(
    { ...before, sequence },
    change.transaction,
    (place) => (restart === undefined ? place : { next: restart, round: 0n }),
    false,
  );
  const after = { ...before, sequence, version: before.version + 1 };
  await change.announce(after, before);
  change.putTable(name, after);
  return {};
}

/** Drops those that it can, even if others are missing. */
export async function dropSequences({ tables, ifExists }: DropTables, change: SchemaChange): Promise<Outcome> {
  const names = tables.map((table) => writableTable(table, change.context));
  await change.lockTables(names);
  const others: string[] = [];
  const missing: string[] = [];
  for (const name of names) {
    const table = change.findTable(name);
    if (table && isSequence(table)) await change.discard(table);
    else (table || change.findView(name) ? others : missing).push(fullName(name));
  }
  const complaints = [
    ...(others.length > 0 ? [errors.droppedIsNoSequence(others.join(','))] : []),
    ...(missing.length > 0 ? [errors.unknownSequence(missing.join(','))] : []),
  ];
  if (!ifExists) return { failure: complaints[0] };
  for (const complaint of complaints) change.context.warn(complaint, 'Note');
  return {};
}

/** A bound stays one short of the type's, which leaves a value to mean that the sequence has run out. */
function definitionOf(options: SequenceOptions, type: IntegerType, name: QualifiedName): SequenceDef {
  const { increment = 1n, cache = DEFAULT_CACHE, cycles = false } = options;
  if (increment === 0n) throw errors.notSupported('a sequence with INCREMENT 0');
  const range = integerRange(type);
  const [lowest, highest] = [BigInt(range.min) + 1n, BigInt(range.max) - 1n];
  const bound = (given: SequenceOptions['minimum'], otherwise: bigint) =>
    clamp(typeof given === 'bigint' ? given : otherwise, lowest, highest);
  const minimum = bound(options.minimum, increment > 0n ? 1n : lowest);
  const maximum = bound(options.maximum, increment > 0n ? highest : -1n);
  const start = options.start ?? (increment > 0n ? minimum : maximum);
  const fitsRow = [increment, cache].every((number) => BigInt.asIntN(64, number) === number);
  if (minimum >= maximum || start < minimum || start > maximum || cache < 0n || !fitsRow) {
    throw errors.sequenceOutOfRange(fullName(name));
  }
  return {
    start: String(start),
    increment: String(increment),
    minimum: String(minimum),
    maximum: String(maximum),
    cache: String(cache),
    cycles,
  };
}
