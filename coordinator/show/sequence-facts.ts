/** SHOW CREATE SEQUENCE and information_schema.SEQUENCES. */
import { normalizeInteger } from '../../shared/values/numbers.js';
import { typeName } from '../../shared/values/type-facts.js';
import type { IntegerType } from '../../shared/values/types.js';
import { quoteIdentifier } from '../parser/index.js';
import type { SequenceTable } from '../sequences/counter.js';
import { bigint, type Field, field, NAME, optionalField, text } from './report.js';
import { ENGINE } from './table-facts.js';

const NUMBER = bigint(21);

const valueType = ({ columns }: SequenceTable) => columns[0]!.type as IntegerType;

function dataType(table: SequenceTable): string {
  const type = valueType(table);
  return typeName(type) + (type.unsigned ? ' unsigned' : '');
}

export function createSequenceText(table: SequenceTable): string {
  const { start, minimum, maximum, increment, cache, cycles } = table.sequence;
  return [
    `CREATE SEQUENCE ${quoteIdentifier(table.name)}`,
    ...(dataType(table) === 'bigint' ? [] : [`as ${dataType(table)}`]),
    `start with ${start} minvalue ${minimum} maxvalue ${maximum} increment by ${increment}`,
    cache === '0' ? 'nocache' : `cache ${cache}`,
    cycles ? 'cycle' : 'nocycle',
    `ENGINE=${ENGINE}`,
  ].join(' ');
}

const numberField = (label: string, option: 'start' | 'minimum' | 'maximum' | 'increment') =>
  field<SequenceTable>(label, NUMBER, ({ sequence }) => normalizeInteger(BigInt(sequence[option])));

export const SEQUENCE_FIELDS: readonly Field<SequenceTable>[] = [
  field('SEQUENCE_CATALOG', text(512), () => 'def'),
  field('SEQUENCE_SCHEMA', NAME, ({ database }) => database),
  field('SEQUENCE_NAME', NAME, ({ name }) => name),
  field('DATA_TYPE', NAME, dataType),
  field('NUMERIC_PRECISION', NUMBER, (table) => 8 * valueType(table).bytes),
  optionalField('NUMERIC_PRECISION_RADIX', NUMBER, () => 2),
  optionalField('NUMERIC_SCALE', NUMBER, () => 0),
  numberField('START_VALUE', 'start'),
  numberField('MINIMUM_VALUE', 'minimum'),
  numberField('MAXIMUM_VALUE', 'maximum'),
  numberField('INCREMENT', 'increment'),
  field('CYCLE_OPTION', NUMBER, ({ sequence }) => Number(sequence.cycles)),
];
