/** Reports on the server and the cluster, as opposed to its tables. */
import { type Charset, type Collation, getCollation } from '../../shared/collation/index.js';
import { integerType } from '../../shared/values/type-facts.js';
import type { DatabaseDef } from '../catalog/index.js';
import type { NamedText } from '../session/context.js';
import type { Condition } from '../session/diagnostics.js';
import type { NodeReport, ReplicaReport } from '../transaction/api.js';
import { bigint, COUNT, type Field, field, NAME, optionalField, text } from './report.js';

const ID = integerType(4, true);
const ADDRESS = text(261);

export const DATABASE_FIELDS: readonly Field<DatabaseDef>[] = [
  field('CATALOG_NAME', text(512), () => 'def'),
  field('SCHEMA_NAME', NAME, ({ name }) => name),
  field('DEFAULT_CHARACTER_SET_NAME', text(32), ({ collation }) => getCollation(collation).charset.name),
  field('DEFAULT_COLLATION_NAME', NAME, ({ collation }) => collation),
  optionalField('SQL_PATH', text(512)),
  field('SCHEMA_COMMENT', text(1024), ({ comment }) => comment ?? ''),
];

export const NODE_FIELDS: readonly Field<NodeReport>[] = [
  field('NODE_ID', ID, ({ nodeId }) => nodeId),
  field('ROLE', text(16), ({ role }) => role),
  field('ADDRESS', ADDRESS, ({ address }) => address),
  field('STATE', text(16), ({ state }) => state),
];

export const REPLICA_FIELDS: readonly Field<ReplicaReport>[] = [
  field('PARTITION_ID', ID, ({ partition }) => partition),
  field('ADDRESS', ADDRESS, ({ address }) => address),
  field('IS_LEADER', integerType(1, false, 1), ({ isLeader }) => Number(isLeader)),
  field('ROW_COUNT', COUNT, ({ rows }) => rows),
  field('BYTES', COUNT, ({ bytes }) => bytes),
  field('NODE_ID', ID, ({ nodeId }) => nodeId),
  field('PENDING_VECTORS', COUNT, ({ pendingVectors }) => pendingVectors),
];

export const VARIABLE_FIELDS: readonly Field<NamedText>[] = [
  field('Variable_name', NAME, ([name]) => name),
  field('Value', text(4096), ([, value]) => value),
];

export const CONDITION_FIELDS: readonly Field<Condition>[] = [
  field('Level', text(7), ({ level }) => level),
  field('Code', integerType(4, true, 4), ({ condition }) => condition.code),
  field('Message', text(512), ({ condition }) => condition.message),
];

export const COLLATION_FIELDS: readonly Field<Collation>[] = [
  field('Collation', NAME, ({ name }) => name),
  optionalField('Charset', text(32), ({ charset }) => charset.name),
  optionalField('Id', bigint(11), ({ id }) => id),
  optionalField('Default', text(3), ({ name, charset }) => (name === charset.defaultCollation ? 'Yes' : '')),
  field('Compiled', text(3), () => 'Yes'),
  field('Sortlen', bigint(3), ({ name }) => (/uca1400|unicode/.test(name) ? 8 : 1)),
];

export const CHARSET_FIELDS: readonly Field<Charset>[] = [
  field('Charset', text(32), ({ name }) => name),
  field('Description', text(60), ({ description }) => description),
  field('Default collation', NAME, ({ defaultCollation }) => defaultCollation),
  field('Maxlen', bigint(3), ({ maxBytes }) => maxBytes),
];

export const ENGINE_FIELDS: readonly Field<string>[] = [
  field('Engine', NAME, (name) => name),
  field('Support', text(8), () => 'DEFAULT'),
  field('Comment', text(160), () => "Rookery's replicated, transactional storage"),
  optionalField('Transactions', text(3), () => 'YES'),
  optionalField('XA', text(3), () => 'NO'),
  optionalField('Savepoints', text(3), () => 'NO'),
];
