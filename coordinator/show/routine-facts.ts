/** Procedures and functions in SHOW, information_schema and `mysql.proc`. */
import { getCollation } from '../../shared/collation/index.js';
import { errors } from '../../shared/errors/index.js';
import { dateTimeFromEpoch } from '../../shared/values/temporal.js';
import { fromUtc } from '../../shared/values/time-zone.js';
import {
  collationOf,
  integerType,
  LONGBLOB,
  temporalType,
  typeToSql,
  varchar,
} from '../../shared/values/type-facts.js';
import type { SqlType } from '../../shared/values/types.js';
import { type Authority, plainName } from '../accounts/index.js';
import {
  ACCOUNTS_DATABASE,
  type Catalog,
  type CreationContext,
  type RoutineDef,
  type RoutineKey,
} from '../catalog/index.js';
import { printTableName, quoteIdentifier, quoteString, type TypeReference } from '../parser/index.js';
import { charsetOfNames } from '../parser/literals.js';
import type { VirtualTable } from '../planner/index.js';
import { programOf } from '../routines/library.js';
import { plainType } from '../routines/types.js';
import { COLUMN_FIELDS, type ColumnItem } from './column-facts.js';
import { type Field, field, LONG_TEXT, MOMENT, NAME, optionalField, relabelled, report, text } from './report.js';

const NUMBER = integerType(4, false, 21);
const TYPE_FIELD_NAMES = {
  CHARACTER_MAXIMUM_LENGTH: NUMBER,
  CHARACTER_OCTET_LENGTH: NUMBER,
  NUMERIC_PRECISION: NUMBER,
  NUMERIC_SCALE: NUMBER,
  DATETIME_PRECISION: integerType(8, true, 21),
  CHARACTER_SET_NAME: NAME,
  COLLATION_NAME: NAME,
};

/** A type that is known only when the routine runs, or is a row, is shown by name. */
type ShownType = SqlType | 'ROW' | 'TYPE OF';

interface ParameterItem {
  readonly routine: RoutineDef;
  /** 0 for a function's result, which has no name and no mode. */
  readonly position: number;
  readonly mode?: string;
  readonly name?: string;
  readonly type: ShownType;
}

/** Reads a piece of a stored program's text. */
export function decoded(bytes: string, { clientCharset }: CreationContext): string {
  return charsetOfNames(clientCharset).decode(Buffer.from(bytes, 'latin1'));
}

function resultType({ returns }: RoutineDef): ShownType | undefined {
  return returns?.kind === 'column' ? 'TYPE OF' : returns;
}

function isOracle({ sqlMode }: RoutineDef): boolean {
  return sqlMode.split(',').includes('ORACLE');
}

function returnsText(routine: RoutineDef): string {
  const { returns } = routine;
  if (!returns) return '';
  if (returns.kind === 'column') {
    const column = `${printTableName(returns.table)}.${quoteIdentifier(returns.column)}`;
    return isOracle(routine) ? `${column}%TYPE` : `TYPE OF ${column}`;
  }
  if (returns.kind === 'date' && isOracle(routine)) return 'mariadb_schema.date';
  const collation = collationOf(returns);
  const charset = collation ? ` CHARSET ${getCollation(collation).charset.name} COLLATE ${collation}` : '';
  return typeToSql(returns) + charset;
}

/** The characteristics that are not the defaults. */
export function characteristicLines({ dataAccess, deterministic, security, comment }: RoutineDef): string[] {
  return [
    dataAccess !== 'CONTAINS SQL' && dataAccess,
    deterministic && 'DETERMINISTIC',
    security === 'INVOKER' && 'SQL SECURITY INVOKER',
    comment !== '' && `COMMENT ${quoteString(comment).replaceAll("\\'", "''")}`,
  ].filter((line) => line !== false);
}

function createText(routine: RoutineDef): string {
  const { type, name, definer, isAggregate, text: source, sqlMode } = routine;
  const hasAnsiQuotes = sqlMode.split(',').includes('ANSI_QUOTES');
  const quote = (part: string) => (hasAnsiQuotes ? `"${part.replaceAll('"', '""')}"` : quoteIdentifier(part));
  const account = quote(definer.user) + (definer.host ? `@${quote(definer.host)}` : '');
  const kind = isAggregate ? `AGGREGATE ${type}` : type;
  const returns = routine.returns ? ` ${isOracle(routine) ? 'RETURN' : 'RETURNS'} ${returnsText(routine)}` : '';
  return [
    `CREATE DEFINER=${account} ${kind} ${quote(name)}(${decoded(source.parameters, routine)})${returns}`,
    ...characteristicLines(routine).map((line) => `    ${line}`),
    decoded(source.body, routine),
  ].join('\n');
}

/** Those that the viewer may know of. */
export function visibleRoutines(catalog: Catalog, authority: Authority, isWanted = (_database: string) => true) {
  const databases = catalog.databases().filter(({ name }) => isWanted(name));
  return databases.flatMap(({ name }) => catalog.routines(name)).filter((routine) => authority.seesRoutine(routine));
}

/** SHOW CREATE PROCEDURE and SHOW CREATE FUNCTION. */
export function createRoutineReport(key: RoutineKey, catalog: Catalog, authority: Authority): VirtualTable {
  const routine = catalog.findRoutine(key);
  if (!routine || !authority.seesRoutine(routine)) throw errors.unknownRoutine(key.type, key.name);
  const kind = key.type === 'FUNCTION' ? 'Function' : 'Procedure';
  const fields: Field<RoutineDef>[] = [
    field(kind, NAME, () => routine.name),
    field('sql_mode', text(routine.sqlMode.length), () => routine.sqlMode),
    optionalField(`Create ${kind}`, varchar(1024), () =>
      authority.readsRoutine(routine) ? createText(routine) : null,
    ),
    field('character_set_client', text(32), () => routine.clientCharset),
    field('collation_connection', NAME, () => routine.connectionCollation),
    field('Database Collation', NAME, () => routine.databaseCollation),
  ];
  return report('DEFINITION', fields, () => [routine]);
}

/** The fields that describe a type, as information_schema.COLUMNS has them. */
function typeFields<Item>(typeOf: (item: Item) => ShownType | undefined): Field<Item>[] {
  const asColumn = (name: string, otherwise: (type: string | undefined) => string | undefined) => {
    const { value } = COLUMN_FIELDS.find((candidate) => candidate.name === name)!;
    return (item: Item) => {
      const type = typeOf(item);
      return typeof type === 'object' ? value({ column: { type } } as ColumnItem) : otherwise(type);
    };
  };
  const nothing = () => undefined;
  return [
    { name: 'DATA_TYPE', type: NAME, nullable: false, value: asColumn('DATA_TYPE', (type) => type ?? '') },
    ...Object.entries(TYPE_FIELD_NAMES).map(([name, type]) => optionalField(name, type, asColumn(name, nothing))),
    optionalField(
      'DTD_IDENTIFIER',
      LONG_TEXT,
      asColumn('COLUMN_TYPE', (type) => type),
    ),
  ];
}

export function routineFields(authority: Authority, timeZone: string): Field<RoutineDef>[] {
  const moment = (seconds: number) => fromUtc(dateTimeFromEpoch(seconds, 0), timeZone);
  return [
    field('SPECIFIC_NAME', NAME, ({ name }) => name),
    field('ROUTINE_CATALOG', text(512), () => 'def'),
    field('ROUTINE_SCHEMA', NAME, ({ database }) => database),
    field('ROUTINE_NAME', NAME, ({ name }) => name),
    field('ROUTINE_TYPE', text(13), ({ type }) => type),
    ...typeFields(resultType),
    field('ROUTINE_BODY', text(8), () => 'SQL'),
    optionalField('ROUTINE_DEFINITION', LONG_TEXT, (routine) =>
      authority.readsRoutine(routine) ? decoded(routine.text.body, routine) : null,
    ),
    optionalField('EXTERNAL_NAME', NAME),
    optionalField('EXTERNAL_LANGUAGE', NAME),
    field('PARAMETER_STYLE', text(8), () => 'SQL'),
    field('IS_DETERMINISTIC', text(3), ({ deterministic }) => (deterministic ? 'YES' : 'NO')),
    field('SQL_DATA_ACCESS', NAME, ({ dataAccess }) => dataAccess),
    optionalField('SQL_PATH', NAME),
    field('SECURITY_TYPE', text(7), ({ security }) => security),
    field('CREATED', MOMENT, ({ createdAt }) => moment(createdAt)),
    field('LAST_ALTERED', MOMENT, ({ alteredAt }) => moment(alteredAt)),
    field('SQL_MODE', text(8192), ({ sqlMode }) => sqlMode),
    field('ROUTINE_COMMENT', LONG_TEXT, ({ comment }) => comment),
    field('DEFINER', text(384), ({ definer }) => plainName(definer)),
    field('CHARACTER_SET_CLIENT', text(32), ({ clientCharset }) => clientCharset),
    field('COLLATION_CONNECTION', NAME, ({ connectionCollation }) => connectionCollation),
    field('DATABASE_COLLATION', NAME, ({ databaseCollation }) => databaseCollation),
  ];
}

/** SHOW PROCEDURE STATUS and SHOW FUNCTION STATUS. */
export function routineStatusFields(authority: Authority, timeZone: string): Field<RoutineDef>[] {
  return relabelled(routineFields(authority, timeZone), {
    Db: 'ROUTINE_SCHEMA',
    Name: 'ROUTINE_NAME',
    Type: 'ROUTINE_TYPE',
    Definer: 'DEFINER',
    Modified: 'LAST_ALTERED',
    Created: 'CREATED',
    Security_type: 'SECURITY_TYPE',
    Comment: 'ROUTINE_COMMENT',
    character_set_client: 'CHARACTER_SET_CLIENT',
    collation_connection: 'COLLATION_CONNECTION',
    'Database Collation': 'DATABASE_COLLATION',
  });
}

export function parameterItems(routine: RoutineDef): ParameterItem[] {
  const shown = (type: TypeReference): ShownType => {
    if (type.kind === 'plain') return plainType(type, routine.databaseCollation);
    return type.kind === 'column' || type.kind === 'variable' ? 'TYPE OF' : 'ROW';
  };
  const result = resultType(routine);
  return [
    ...(result ? [{ routine, position: 0, type: result }] : []),
    ...programOf(routine).parameters.map(({ variable, mode, type }, i) => ({
      routine,
      position: i + 1,
      mode,
      name: variable.name,
      type: shown(type),
    })),
  ];
}

export const PARAMETER_FIELDS: readonly Field<ParameterItem>[] = [
  field('SPECIFIC_CATALOG', text(512), () => 'def'),
  field('SPECIFIC_SCHEMA', NAME, ({ routine }) => routine.database),
  field('SPECIFIC_NAME', NAME, ({ routine }) => routine.name),
  field('ORDINAL_POSITION', NUMBER, ({ position }) => position),
  optionalField('PARAMETER_MODE', text(5), ({ mode }) => mode),
  optionalField('PARAMETER_NAME', NAME, ({ name }) => name),
  ...typeFields(({ type }: ParameterItem) => type),
  field('ROUTINE_TYPE', text(9), ({ routine }) => routine.type),
];

/** Whoever gets to read it sees all its rows. */
export function procTable(catalog: () => Catalog): VirtualTable {
  const routines = () =>
    catalog()
      .databases()
      .flatMap(({ name }) => catalog().routines(name));
  const exact = (chars: number) => varchar(chars, ACCOUNTS_DATABASE.collation);
  const bytes = (name: string, value: (routine: RoutineDef) => string, encoding: BufferEncoding = 'utf8') =>
    field<RoutineDef>(name, LONGBLOB, (routine) => Buffer.from(value(routine), encoding));
  const timestamp = temporalType('timestamp');
  const fields: Field<RoutineDef>[] = [
    field('db', exact(64), ({ database }) => database),
    field('name', NAME, ({ name }) => name),
    field('type', text(12), ({ type }) => type),
    field('specific_name', NAME, ({ name }) => name),
    field('language', text(3), () => 'SQL'),
    field('sql_data_access', text(17), ({ dataAccess }) => dataAccess.replaceAll(' ', '_')),
    field('is_deterministic', text(3), ({ deterministic }) => (deterministic ? 'YES' : 'NO')),
    field('security_type', text(7), ({ security }) => security),
    bytes('param_list', (routine) => routine.text.parameters, 'latin1'),
    bytes('returns', returnsText),
    bytes('body', (routine) => routine.text.body, 'latin1'),
    field('definer', exact(384), ({ definer }) => plainName(definer)),
    field('created', timestamp, ({ createdAt }) => dateTimeFromEpoch(createdAt, 0)),
    field('modified', timestamp, ({ alteredAt }) => dateTimeFromEpoch(alteredAt, 0)),
    field('sql_mode', text(8192), ({ sqlMode }) => sqlMode),
    field('comment', LONG_TEXT, ({ comment }) => comment),
    field('character_set_client', exact(32), ({ clientCharset }) => clientCharset),
    field('collation_connection', exact(64), ({ connectionCollation }) => connectionCollation),
    field('db_collation', exact(64), ({ databaseCollation }) => databaseCollation),
    bytes('body_utf8', (routine) => decoded(routine.text.body, routine)),
    field('aggregate', text(5), ({ isAggregate }) => (isAggregate ? 'GROUP' : 'NONE')),
  ];
  return { ...report('proc', fields, routines), database: ACCOUNTS_DATABASE.name };
}
