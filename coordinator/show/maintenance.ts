/** What ANALYZE, CHECK, OPTIMIZE and REPAIR TABLE answer. */
import { SqlError } from '../../shared/errors/index.js';
import { lobText } from '../../shared/values/type-facts.js';
import { qualify, type TableDef } from '../catalog/index.js';
import type { Maintenance } from '../parser/index.js';
import type { VirtualTable } from '../planner/index.js';
import type { StatementContext } from '../session/context.js';
import { type Field, optionalField, report, text } from './report.js';

export type Finding = readonly [type: 'status' | 'note' | 'Warning' | 'Error' | 'error', text: string];
type Message = readonly [table: string, ...Finding];

export const SOUND: Finding = ['status', 'OK'];

/** `treat` deals with one table. What it throws becomes rows of the report, unless the statement has been stopped. */
export async function maintenanceReport(
  { operation, tables }: Maintenance,
  context: StatementContext,
  treat: (table: TableDef) => Promise<Finding[]>,
): Promise<VirtualTable> {
  const messages: Message[] = [];
  for (const { database, name } of tables.map((table) => qualify(table, context.database))) {
    let findings: Finding[];
    try {
      findings =
        operation === 'check' && context.catalog.findView(database, name)
          ? [SOUND]
          : await treat(context.catalog.findTemporary(database, name) ?? context.catalog.table(database, name));
    } catch (error) {
      if (!(error instanceof SqlError) || context.cancellation.reason) throw error;
      findings = [
        ['Error', error.message],
        ['status', 'Operation failed'],
      ];
    }
    messages.push(...findings.map((finding) => [`${database}.${name}`, ...finding] as const));
  }
  const fields: Field<Message>[] = [
    optionalField('Table', text(128), ([label]) => label),
    optionalField('Op', text(10), () => operation),
    optionalField('Msg_type', text(10), ([, type]) => type),
    optionalField('Msg_text', lobText('medium'), ([, , message]) => message),
  ];
  return report('MAINTENANCE', fields, () => messages);
}
