/** The building blocks of tables that are made up on demand. */
import { Pacer } from '../../shared/runtime/pacer.js';
import { integerType, lobText, temporalType, varchar } from '../../shared/values/type-facts.js';
import type { Row, SqlType, Value } from '../../shared/values/types.js';
import { INFORMATION_SCHEMA } from '../catalog/index.js';
import type { Admits, VirtualTable } from '../planner/virtual-table.js';

/** A column, and how to find its value for one of the things that a report lists. */
export interface Field<Item> {
  readonly name: string;
  readonly type: SqlType;
  readonly nullable: boolean;
  /** Its value has to be fetched from the data nodes. */
  readonly remote?: true;
  value(item: Item): Value | undefined;
}

export const text = (chars: number) => varchar(chars, INFORMATION_SCHEMA.collation);
export const NAME = text(64);
/** Clients are told of this length, though values may pass it. */
export const LONG_TEXT = { ...lobText('long', INFORMATION_SCHEMA.collation), length: 196_605 };
export const COUNT = integerType(8, true, 21);
export const MOMENT = temporalType('datetime');
export const bigint = (width: number) => integerType(8, false, width);

export function field<Item>(name: string, type: SqlType, value: (item: Item) => NonNullable<Value>): Field<Item> {
  return { name, type, nullable: false, value };
}

/** Undefined is NULL. Without `value`, the column is always NULL. */
export function optionalField<Item>(
  name: string,
  type: SqlType,
  value: Field<Item>['value'] = () => null,
): Field<Item> {
  return { name, type, nullable: true, value };
}

export function remoteField<Item>(name: string, type: SqlType, value: Field<Item>['value']): Field<Item> {
  return { ...optionalField(name, type, value), remote: true };
}

/** Some of the fields, under the labels that SHOW gives them. */
export function relabelled<Item>(
  fields: readonly Field<Item>[],
  labels: Readonly<Record<string, string>>,
): Field<Item>[] {
  return Object.entries(labels).map(([label, name]) => ({
    ...fields.find((candidate) => candidate.name === name)!,
    name: label,
  }));
}

/** `items` is told whether the query reads any remote field. */
export function report<Item>(
  name: string,
  fields: readonly Field<Item>[],
  items: (needsRemote: boolean, admits: Admits) => readonly Item[] | Promise<readonly Item[]>,
): VirtualTable {
  const rows = async (wanted?: ReadonlySet<number>, admits: Admits = () => true) => {
    const needsRemote = fields.some(({ remote }, position) => remote && (wanted?.has(position) ?? true));
    const pacer = new Pacer();
    const result: Row[] = [];
    for (const item of await items(needsRemote, admits)) {
      result.push(
        fields.map(({ value }, position) => (wanted?.has(position) === false ? null : (value(item) ?? null))),
      );
      if (pacer.due()) await pacer.rest();
    }
    return result;
  };
  return { kind: 'virtual', database: INFORMATION_SCHEMA.name, name, columns: fields, rows };
}
