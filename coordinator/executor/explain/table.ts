/** EXPLAIN in MariaDB's columns. */
import type { Fragment } from '../../../shared/plan/fragment.js';
import { integerType, varchar } from '../../../shared/values/type-facts.js';
import type { Row } from '../../../shared/values/types.js';
import { layoutOf } from '../../catalog/layout.js';
import { ROWS_PER_VALUE } from '../../planner/access/row-estimate.js';
import { inputsOf, type JoinNode, type PlanNode, type ScanNode, varies } from '../../planner/plan.js';
import type { ResultColumn } from '../../session/api.js';
import { compileCount, compileRowsNeeded } from '../limit.js';
import type { Run } from '../operator.js';
import { CompiledScan } from '../scan/index.js';
import { asExecuted } from '../scan/ranked.js';
import { NONE, type Portion } from '../scan/routing.js';
import { type Reading, readingsOf } from './blocks.js';
import { keyLength } from './key-length.js';

function textColumn(label: string, length: number, nullable = true): ResultColumn {
  return { label, type: varchar(length), nullable };
}

export const TABLE_COLUMNS: readonly ResultColumn[] = [
  { label: 'id', type: integerType(8, true, 3), nullable: true },
  textColumn('select_type', 19, false),
  textColumn('table', 64),
  textColumn('type', 10),
  textColumn('possible_keys', 4096),
  textColumn('key', 64),
  textColumn('key_len', 4096),
  textColumn('ref', 2048),
  textColumn('rows', 64),
  textColumn('Extra', 255, false),
];

/** One line of the table. What is left out is NULL. */
interface Line {
  readonly table?: string;
  readonly type?: string;
  readonly possibleKeys?: string | undefined;
  readonly key?: string | undefined;
  readonly keyLength?: number | undefined;
  readonly ref?: string | undefined;
  readonly rows?: number;
  readonly extra: readonly string[];
}

export async function explainTable(root: PlanNode, run: Run): Promise<Row[]> {
  const readings = readingsOf(root);
  const isSimple = readings.every(({ block }) => block.id === 1);
  const lines: Row[] = [];
  for (const reading of readings) {
    const { block, dependent, join } = reading;
    const { table, type, possibleKeys, key, keyLength, ref, rows, extra } = await lineFor(reading, run);
    const texts = [table, type, possibleKeys, key, keyLength, ref, rows].map((value) => value?.toString() ?? null);
    const role = isSimple ? 'SIMPLE' : (dependent ? 'DEPENDENT ' : '') + block.role;
    lines.push([block.id, role, ...texts, [...extra, ...(join ? joinWork(join) : [])].join('; ')]);
  }
  return lines;
}

function joinWork({ type, keys, looksUp }: JoinNode): string[] {
  const method = looksUp ? 'BKA' : keys.length > 0 ? 'BNLH' : 'BNL';
  const early = type === 'semi' ? ['FirstMatch'] : type === 'anti' ? ['Not exists'] : [];
  return [...early, `Using join buffer (flat, ${method} join)`];
}

/** A scan whose keys are not known until it runs. */
function lookupLine({ join, steps }: Reading, scan: ScanNode): Line {
  const { index, narrowedParts, fixedParts, candidates } = scan.access;
  const common = { table: scan.alias, possibleKeys: candidates.join(',') || undefined, extra: extraWork(steps) };
  if (scan.nearest) return { ...common, type: 'index', key: scan.nearest.index.name };
  const isUnique = index.unique && fixedParts === index.parts.length;
  const keys = scan.lookups ? join!.keys : [];
  return {
    ...common,
    type: isUnique ? 'eq_ref' : fixedParts === narrowedParts ? 'ref' : 'range',
    key: index.def.name,
    keyLength: usedKeyLength(scan),
    ref:
      keys.map(({ left }) => (left.kind === 'column' && left.label?.replaceAll('`', '')) || 'func').join(',') ||
      undefined,
    rows: isUnique ? 1 : ROWS_PER_VALUE,
  };
}

function usedKeyLength({ access, table }: ScanNode): number {
  const parts = access.index.parts.slice(0, access.narrowedParts || undefined);
  return parts.reduce(
    (sum, part) => sum + keyLength(part.type, part.prefix, table.columns[part.position]!.nullable),
    0,
  );
}

async function lineFor(reading: Reading, run: Run): Promise<Line> {
  const { leaf, steps } = reading;
  const scan = leaf.kind === 'scan' && !varies(leaf) ? asExecuted(leaf, run) : leaf;
  const nodes = steps.map((step) => (step === leaf ? scan : step));
  if (nodes.some((node) => node.kind === 'limit' && compileCount(node.limit.count)(run.context) === 0)) {
    return { extra: ['Zero limit'] };
  }
  if (scan.kind !== 'scan') {
    return 'alias' in scan
      ? { table: scan.alias, type: 'ALL', extra: extraWork(nodes) }
      : { extra: ['No tables used'] };
  }
  if (scan.access.search) {
    const { search, candidates } = scan.access;
    const key = { possibleKeys: candidates.join(','), key: search.index.def.name, keyLength: 0, ref: '' };
    return { table: scan.alias, type: 'fulltext', ...key, rows: 1, extra: extraWork(nodes) };
  }
  if (scan.lookups || varies(scan)) return lookupLine(reading, scan);
  const { portions } = new CompiledScan(scan).route(run);
  if (portions.length === 0) return { extra: ['Impossible WHERE'] };
  if (nodes.some(readsOnlyExtremes)) return { extra: ['Select tables optimized away'] };

  const { access, alias, nearest } = scan;
  const common = { table: alias, possibleKeys: access.candidates.join(',') || undefined };
  const rowsNeeded = compileRowsNeeded(scan.limit ?? (nearest && scan.stopsEarly))(run.context);
  const rows = await estimateRows(scan, portions, run);
  if (nearest) {
    const { type, nullable } = nearest.distance.column;
    const vectorKey = { key: nearest.index.name, keyLength: keyLength(type, undefined, nullable) };
    return { ...common, ...vectorKey, type: 'index', rows: Math.min(rows, rowsNeeded), extra: extraWork(nodes) };
  }
  const type = accessType(scan, rows);
  if (type === 'ALL') return { ...common, type, rows, extra: extraWork(nodes) };
  const parts = access.index.parts.slice(0, access.narrowedParts || undefined);
  const isLookup = type === 'const' || type === 'ref';
  return {
    ...common,
    type,
    key: access.index.def.name,
    keyLength: usedKeyLength(scan),
    ref: isLookup ? parts.map(() => 'const').join(',') : undefined,
    rows: type === 'const' ? 1 : type === 'index' && !scan.filter ? Math.min(rows, rowsNeeded) : rows,
    extra: type === 'const' ? [] : extraWork(nodes),
  };
}

function readsOnlyExtremes(node: PlanNode): boolean {
  return (
    node.kind === 'aggregate' &&
    node.grouping.calls.every(({ name }) => name === 'min' || name === 'max') &&
    inputsOf(node).some(({ kind }) => kind === 'limit' || kind === 'append')
  );
}

/** A unique index may hold many rows for NULL. */
function accessType({ access: { index, narrowedParts, fixedParts, ordered } }: ScanNode, rows: number): string {
  if (narrowedParts === 0) return ordered ? 'index' : 'ALL';
  if (fixedParts < narrowedParts) return 'range';
  return index.unique && fixedParts === index.parts.length && rows <= 1 ? 'const' : 'ref';
}

function extraWork(nodes: readonly PlanNode[]): string[] {
  const notes: [string, (node: PlanNode) => unknown][] = [
    ['Using where', (node) => ('condition' in node && node.condition) || (node.kind === 'scan' && node.filter)],
    ['Using buffer', (node) => node.kind === 'buffer'],
    ['Using temporary', (node) => node.kind === 'distinct' || (node.kind === 'aggregate' && node.grouping.keys.length)],
    ['Using filesort', (node) => node.kind === 'sort' || (node.kind === 'scan' && node.order && !node.nearest)],
  ];
  return notes.filter(([, applies]) => nodes.some(applies)).map(([note]) => note);
}

/** How many entries of its index the scan would pass, were there no LIMIT. */
async function estimateRows(scan: ScanNode, portions: readonly Portion[], run: Run): Promise<number> {
  const fragment = JSON.stringify({ kind: 'estimate', space: scan.access.index.def.space } satisfies Fragment);
  const counts = portions.map(async ({ partition, keys, ranges }) => {
    if (keys.length > 0) return keys.length;
    const request = { fragment, parameters: NONE, keys, ranges, limit: 0, resume: '' };
    const { rows } = await run.transaction.read(partition, layoutOf(scan.table).ref, request);
    return rows[0]![0] as number;
  });
  return (await Promise.all(counts)).reduce((sum, count) => sum + count, 0);
}
