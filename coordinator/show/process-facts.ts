/** The process list: the sessions of every coordinator. */

import { Decimal } from '../../shared/values/decimal.js';
import { decimalType, integerType } from '../../shared/values/type-facts.js';
import type { VirtualTable } from '../planner/index.js';
import type { ProcessReport } from '../session/peers/process.js';
import type { Viewer } from './information-schema.js';
import { bigint, type Field, field, LONG_TEXT, NAME, optionalField, relabelled, report, text } from './report.js';

/** Of a statement, without FULL. */
const BRIEF_CHARS = 100;
const STAGE = integerType(1, false, 2);
const thousandths = (value: number) => new Decimal(BigInt(Math.round(value * 1000)), 3);

export const PROCESS_FIELDS: readonly Field<ProcessReport>[] = [
  field('ID', bigint(4), ({ id }) => id),
  field('USER', text(128), ({ user }) => user),
  field('HOST', text(255), ({ host }) => host),
  optionalField('DB', NAME, ({ database }) => database),
  field('COMMAND', text(16), ({ command }) => command),
  field('TIME', integerType(4, false, 7), ({ elapsedMs }) => Math.floor(elapsedMs / 1000)),
  optionalField('STATE', NAME, ({ state }) => state),
  optionalField('INFO', LONG_TEXT, ({ statement }) => statement),
  field('TIME_MS', decimalType(22, 3), ({ elapsedMs }) => thousandths(elapsedMs)),
  field('STAGE', STAGE, ({ progress }) => progress?.stage ?? 0),
  field('MAX_STAGE', STAGE, ({ progress }) => progress?.maxStage ?? 0),
  field('PROGRESS', decimalType(7, 3), ({ progress }) => thousandths(100 * (progress?.fraction ?? 0))),
  field('QUERY_ID', bigint(4), ({ queryId }) => queryId),
];

/** SHOW tells the progress of the whole statement, and information_schema that of its stage. */
function overallPercent({ progress }: ProcessReport): number {
  return progress ? (100 * (progress.stage - 1 + progress.fraction)) / progress.maxStage : 0;
}

export function processReport(full: boolean, viewer: Viewer): VirtualTable {
  const labels = { Id: 'ID', User: 'USER', Host: 'HOST', db: 'DB', Command: 'COMMAND', Time: 'TIME', State: 'STATE' };
  const fields: Field<ProcessReport>[] = [
    ...relabelled(PROCESS_FIELDS, labels),
    optionalField('Info', full ? LONG_TEXT : text(BRIEF_CHARS), ({ statement }) =>
      full || statement === undefined ? statement : [...statement].slice(0, BRIEF_CHARS).join(''),
    ),
    field('Progress', decimalType(7, 3), (process) => thousandths(overallPercent(process))),
  ];
  return report('PROCESSLIST', fields, () => visibleProcesses(viewer));
}

export function visibleProcesses({ processes, authority }: Viewer): Promise<ProcessReport[]> {
  return processes.list(authority.has('PROCESS') ? undefined : authority.account.user);
}
