/** XA RECOVER: the prepared branches of the whole cluster. */
import type { Xid } from '../../proto/partition.js';
import { limits } from '../../shared/limits.js';
import { varbinary } from '../../shared/values/type-facts.js';
import type { VirtualTable } from '../planner/index.js';
import type { Cluster } from '../transaction/api.js';
import { bigint, type Field, field, report, text } from './report.js';

const MAX_SQL_CHARS = 285;
const NUMBERS: readonly Field<Xid>[] = [
  field('formatID', bigint(11), ({ format }) => format),
  field('gtrid_length', bigint(11), ({ gtrid }) => gtrid.length),
  field('bqual_length', bigint(11), ({ bqual }) => bqual.length),
];
const RAW = field<Xid>('data', varbinary(2 * limits.xidPartBytes), ({ gtrid, bqual }) => Buffer.concat([gtrid, bqual]));
const SQL = field<Xid>('data', text(MAX_SQL_CHARS), xidToSql);

export function branchesReport(cluster: Cluster, asSql: boolean): VirtualTable {
  return report('BRANCHES', [...NUMBERS, asSql ? SQL : RAW], () => cluster.preparedBranches());
}

/** As XA COMMIT takes it, without the parts that have their defaults. */
function xidToSql({ gtrid, bqual, format }: Xid): string {
  const isPlain = /^[\w -]*$/.test(gtrid.toString('latin1') + bqual.toString('latin1'));
  const quote = (part: Buffer) => (isPlain ? `'${part}'` : `X'${part.toString('hex')}'`);
  if (format !== 1) return `${quote(gtrid)},${quote(bqual)},${format}`;
  return bqual.length > 0 ? `${quote(gtrid)},${quote(bqual)}` : quote(gtrid);
}
