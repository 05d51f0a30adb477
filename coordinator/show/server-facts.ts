/** Reports on the server and the cluster, as opposed to its tables. */

import { type Charset, type Collation, getCollation } from '../../shared/collation/index.js';
import { DOUBLE, integerType } from '../../shared/values/type-facts.js';
import type { DatabaseDef } from '../catalog/index.js';
import type { NamedText } from '../session/context.js';
import type { Condition } from '../session/diagnostics.js';
import type { TrafficBucket } from '../session/peers/traffic.js';
import type { NodeReport, ReplicaReport } from '../transaction/api.js';
import { bigint, COUNT, type Field, field, NAME, optionalField, relabelled, text } from './report.js';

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
  field('ZONE', text(64), ({ zone }) => zone),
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

export const TRAFFIC_FIELDS: readonly Field<TrafficBucket>[] = [
  field('NODE_ID', ID, ({ nodeId }) => nodeId),
  optionalField('UP_TO_SECONDS', DOUBLE, ({ upToSeconds }) => (upToSeconds < Infinity ? upToSeconds : null)),
  field('STATEMENTS', COUNT, ({ statements }) => statements),
];

export const VARIABLE_FIELDS: readonly Field<NamedText>[] = [
  field('VARIABLE_NAME', NAME, ([name]) => name),
  field('VARIABLE_VALUE', text(4096), ([, value]) => value),
];

export const SHOW_VARIABLE_FIELDS = relabelled(VARIABLE_FIELDS, {
  Variable_name: 'VARIABLE_NAME',
  Value: 'VARIABLE_VALUE',
});

export const CONDITION_FIELDS: readonly Field<Condition>[] = [
  field('Level', text(7), ({ level }) => level),
  field('Code', integerType(4, true, 4), ({ condition }) => condition.code),
  field('Message', text(512), ({ condition }) => condition.message),
];

export const COLLATION_FIELDS: readonly Field<Collation>[] = [
  field('COLLATION_NAME', NAME, ({ name }) => name),
  optionalField('CHARACTER_SET_NAME', text(32), ({ charset }) => charset.name),
  optionalField('ID', bigint(11), ({ id }) => id),
  optionalField('IS_DEFAULT', text(3), ({ name, charset }) => (name === charset.defaultCollation ? 'Yes' : '')),
  field('IS_COMPILED', text(3), () => 'Yes'),
  field('SORTLEN', bigint(3), ({ name }) => (/uca1400|unicode/.test(name) ? 8 : 1)),
  field('COMMENT', text(80), () => ''),
];

export const SHOW_COLLATION_FIELDS = relabelled(COLLATION_FIELDS, {
  Collation: 'COLLATION_NAME',
  Charset: 'CHARACTER_SET_NAME',
  Id: 'ID',
  Default: 'IS_DEFAULT',
  Compiled: 'IS_COMPILED',
  Sortlen: 'SORTLEN',
});

export const APPLICABILITY_FIELDS: readonly Field<Collation>[] = [
  field('COLLATION_NAME', NAME, ({ name }) => name.replace(/^\w+_(?=uca1400)/, '')),
  ...relabelled(COLLATION_FIELDS, {
    CHARACTER_SET_NAME: 'CHARACTER_SET_NAME',
    FULL_COLLATION_NAME: 'COLLATION_NAME',
    ID: 'ID',
    IS_DEFAULT: 'IS_DEFAULT',
  }),
];

export const CHARSET_FIELDS: readonly Field<Charset>[] = [
  field('CHARACTER_SET_NAME', text(32), ({ name }) => name),
  field('DEFAULT_COLLATE_NAME', NAME, ({ defaultCollation }) => defaultCollation),
  field('DESCRIPTION', text(60), ({ description }) => description),
  field('MAXLEN', bigint(3), ({ maxBytes }) => maxBytes),
];

export const SHOW_CHARSET_FIELDS = relabelled(CHARSET_FIELDS, {
  Charset: 'CHARACTER_SET_NAME',
  Description: 'DESCRIPTION',
  'Default collation': 'DEFAULT_COLLATE_NAME',
  Maxlen: 'MAXLEN',
});

export const SHOW_ENGINE_FIELDS: readonly Field<string>[] = [
  field('Engine', NAME, (name) => name),
  field('Support', text(8), () => 'DEFAULT'),
  field('Comment', text(160), () => "Rookery's replicated, transactional storage"),
  optionalField('Transactions', text(3), () => 'YES'),
  optionalField('XA', text(3), () => 'YES'),
  optionalField('Savepoints', text(3), () => 'YES'),
];

export const ENGINE_FIELDS = SHOW_ENGINE_FIELDS.map((each) => ({ ...each, name: each.name.toUpperCase() }));
