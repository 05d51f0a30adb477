/** SHOW of binary logs, replication and plugins. Rookery has none, but administration tools ask as they connect. */
import { errors } from '../../shared/errors/index.js';
import type { AbsentFeature } from '../parser/ast.js';
import type { VirtualTable } from '../planner/index.js';
import { NAME, optionalField, report } from './report.js';

const LABELS: Record<Exclude<AbsentFeature, 'binaryLogs'>, string> = {
  binlogStatus: 'File Position Binlog_Do_DB Binlog_Ignore_DB',
  plugins: 'Name Status Type Library License',
  replicaStatus: `
    Slave_IO_State Master_Host Master_User Master_Port Connect_Retry Master_Log_File Read_Master_Log_Pos Relay_Log_File
    Relay_Log_Pos Relay_Master_Log_File Slave_IO_Running Slave_SQL_Running Last_Errno Last_Error Exec_Master_Log_Pos
    Seconds_Behind_Master
  `,
};

export function absentFeatureReport(feature: AbsentFeature): VirtualTable {
  if (feature === 'binaryLogs') throw errors.noBinaryLogging();
  const labels = LABELS[feature].trim().split(/\s+/);
  return report(
    feature,
    labels.map((label) => optionalField(label, NAME)),
    () => [],
  );
}
