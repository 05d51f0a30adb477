/** Small random tables, full of NULLs, duplicates and values at the edges of their types. */
import type { Chance } from '../history/chance.js';

export type Kind = 'int' | 'dec' | 'real' | 'text' | 'bytes' | 'date' | 'datetime' | 'time' | 'json';

export interface Column {
  readonly name: string;
  readonly kind: Kind;
}

export interface Table {
  readonly name: string;
  /** The first is `id`, which is unique and not NULL. */
  readonly columns: readonly Column[];
  readonly create: string;
  /** Row i has the id i + 1. */
  readonly rows: readonly string[];
  /** One more row, with the id 0 and no NULL. */
  readonly spareRow: string;
}

const list = (text: string) => text.split(' ');
const quoted = (...texts: string[]) => texts.map((text) => `'${text}'`);

const SMALL = list('0 1 1 2 2 3 4 5 7 10');
const PLAIN_TEXTS = quoted(
  '',
  'a',
  'A',
  'a ',
  'b',
  'B',
  'ab',
  'abc',
  'Abc',
  ' x',
  '1',
  '2',
  '10',
  '1.5',
  '-3',
  '2x',
  'a,b',
  'a%',
);
const TEXTS = [...PLAIN_TEXTS, ...quoted('é', 'E', 'e', 'Äb', 'ñu')];
const DATES = quoted('2024-02-29', '2024-01-31', '2023-12-31', '2024-01-01', '2000-01-01', '1999-12-31', '1970-01-02');
const DATETIMES = quoted(
  '2024-02-29 23:59:59',
  '2024-01-01 00:00:00',
  '2023-12-31 12:30:45.678',
  '2001-09-09 01:46:40',
);

/** Literals of each kind. Those of a temporal kind are strings, which a query may also write with their type. */
export const VALUES: Readonly<Record<Kind, readonly string[]>> = {
  int: [...SMALL, ...list('-1 -2 -7 100 127 -128')],
  dec: list('0.0 1.0 1.5 -1.5 2.50 0.05 -0.5 3.14 10.00 99.99'),
  real: list('0e0 1e0 2e0 1.5e0 -2.5e0 0.25e0 1e3 -1.25e2 1024.5e0'),
  text: TEXTS,
  bytes: [..."'' 'a' 'A' 'ab' '1' 'b'".split(' ').map((text) => `_binary${text}`), "_binary'a '"],
  date: DATES,
  datetime: DATETIMES,
  time: quoted('00:00:00', '00:00:01', '12:30:45', '23:59:59', '-01:30:00', '100:00:00', '08:15:00.250'),
  json: quoted(
    '{}',
    '[]',
    '{"a": 1, "b": "x"}',
    '{"a": [1, 2, {"b": null}]}',
    '[1, "a", true, 2.5]',
    '"s"',
    '3',
    'null',
  ),
};

const TYPES: readonly (readonly [type: string, kind: Kind, values: readonly string[]])[] = [
  ['INT', 'int', SMALL],
  ['INT', 'int', [...VALUES.int, '2147483647', '-2147483648']],
  ['TINYINT', 'int', VALUES.int],
  ['SMALLINT UNSIGNED', 'int', [...SMALL, '65535']],
  ['BIGINT', 'int', [...VALUES.int, '9223372036854775807', '-9223372036854775807', '9007199254740993']],
  ['BIGINT UNSIGNED', 'int', [...SMALL, '18446744073709551615']],
  ['DECIMAL(6,2)', 'dec', [...VALUES.dec, '9999.99']],
  ['DECIMAL(20,5)', 'dec', [...VALUES.dec, '0.00001', '-123456789012.34567']],
  ['DOUBLE', 'real', VALUES.real],
  ['FLOAT', 'real', VALUES.real],
  ['VARCHAR(8)', 'text', [...TEXTS, "'😀'"]],
  ['VARCHAR(8) COLLATE utf8mb4_bin', 'text', TEXTS],
  ['VARCHAR(8) COLLATE utf8mb4_general_ci', 'text', TEXTS],
  ['VARCHAR(8) COLLATE utf8mb4_uca1400_as_cs', 'text', TEXTS],
  ['VARCHAR(8) CHARACTER SET latin1', 'text', TEXTS],
  ['CHAR(4)', 'text', TEXTS],
  ['TEXT', 'text', TEXTS],
  ["ENUM('b','a','c')", 'text', quoted('a', 'b', 'c')],
  ['VARBINARY(8)', 'bytes', VALUES.bytes],
  ['DATE', 'date', [...DATES, "'9999-12-31'", "'1000-01-01'"]],
  ['DATETIME', 'datetime', DATETIMES],
  ['DATETIME(3)', 'datetime', DATETIMES],
  ['TIMESTAMP', 'datetime', DATETIMES],
  ['TIME', 'time', VALUES.time],
  ['TIME(2)', 'time', VALUES.time],
  ['JSON', 'json', VALUES.json],
];

export function makeTable(name: string, chance: Chance): Table {
  const types = [TYPES[0], ...Array.from({ length: chance.integer(4, 8) }, () => chance.pick(TYPES))];
  const columns = types.map(([type, kind, values], i) => {
    const nullable = !chance.oneIn(4);
    return { name: i === 0 ? 'k' : `${kind}_${i}`, kind, type, values, nullable };
  });
  const keyable = columns.filter(({ type }) => type !== 'TEXT' && type !== 'JSON').map((column) => column.name);
  const keys = Array.from({ length: chance.integer(0, 3) }, (_, i) => {
    const parts = chance.shuffled(keyable).slice(0, chance.integer(1, 2));
    return `KEY i${i} (${parts.map((part) => (chance.oneIn(5) ? `${part} DESC` : part)).join(', ')})`;
  });
  const definitions = [
    `id INT NOT NULL ${chance.oneIn(5) ? 'UNIQUE' : 'PRIMARY KEY'}`,
    ...columns.map((column) => `${column.name} ${column.type} ${column.nullable ? 'NULL' : 'NOT NULL'}`),
    ...keys,
  ];
  const rows = Array.from({ length: chance.oneIn(12) ? 0 : chance.integer(1, 12) }, (_, i) => {
    const cells = columns.map(({ nullable, values }) => (nullable && chance.oneIn(5) ? 'NULL' : chance.pick(values)));
    return `(${[i + 1, ...cells].join(', ')})`;
  });
  const spareRow = `(${[0, ...columns.map(({ values }) => values[1])].join(', ')})`;
  const create = `CREATE TABLE ${name} (${definitions.join(', ')})`;
  return { name, columns: [{ name: 'id', kind: 'int' }, ...columns], create, rows, spareRow };
}
