import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { bindSelect } from '../../coordinator/planner/bind/select.js';
import { inputsOf, type PlanNode, type ScanNode } from '../../coordinator/planner/plan.js';
import { applyRule, type Rule, rules } from '../../coordinator/planner/rules/index.js';
import { chooseIndex, readExtremesFromIndex, sortByIndex } from '../../coordinator/planner/rules/indexes.js';
import { pushDistances, searchNearest } from '../../coordinator/planner/rules/nearest.js';
import { pruneColumns } from '../../coordinator/planner/rules/prune-columns.js';
import {
  pushAggregate,
  pushDistinct,
  pushFilter,
  pushLimit,
  pushProjection,
  pushTopK,
} from '../../coordinator/planner/rules/pushdown.js';
import { INT, varchar, vectorType } from '../../shared/values/type-facts.js';
import { parseSelect, planContext } from './memory-cluster.js';
import { defineTable } from './tables.js';

const table = defineTable({
  columns: { id: INT, a: INT, b: INT, c: INT, name: varchar(20), v: vectorType(2) },
  primary: 'id',
  uniqueKeys: { uname: 'name' },
  keys: { kab: 'a, b DESC' },
  vector: 'v',
});

function scanText({ access, filter, outputs, grouping, limit, order, nearest }: ScanNode): string {
  const facts = [
    (access.narrowedParts > 0 || access.ordered) && access.index.def.name,
    access.backward && 'backward',
    filter && 'filter',
    outputs.length !== table.columns.length && `${outputs.length} out`,
    grouping && 'groups',
    limit && (order ? 'top' : 'limit'),
    nearest?.index.name,
  ].filter(Boolean);
  return facts.length > 0 ? `scan[${facts.join(', ')}]` : 'scan';
}

/** The plan from the bottom up. */
function text(node: PlanNode): string {
  if (node.kind === 'scan') return scanText(node);
  const name =
    node.kind === 'sort' && node.limit ? 'top' : node.kind === 'aggregate' && node.merges ? 'merge' : node.kind;
  return `${inputsOf(node).map(text).join(' + ')} > ${name}`;
}

function planAfter(sql: string, applied: readonly Rule[]): PlanNode {
  const { root } = bindSelect(parseSelect(sql), planContext(table), {});
  return applied.reduce((node, rule) => applyRule(rule, node), root);
}

/** Checks the plan that the earlier rules leave, and what this one makes of it. */
function check(rule: Rule, sql: string, before: string, after = before): void {
  it(sql, () => {
    const plan = planAfter(sql, rules.slice(0, rules.indexOf(rule)));
    assert.deepEqual([text(plan), text(applyRule(rule, plan))], [before, after]);
  });
}

describe('pushFilter', () => {
  check(
    pushFilter,
    'SELECT c FROM t WHERE a = 1 HAVING c > 2',
    'scan > filter > filter > project',
    'scan[filter] > project',
  );
  check(
    pushFilter,
    'SELECT c FROM t WHERE a = 1 AND RAND() < b',
    'scan > filter > project',
    'scan[filter] > filter > project',
  );
  check(pushFilter, 'SELECT c FROM t GROUP BY c HAVING c > 2', 'scan > aggregate > filter > sort > project');
});

describe('pushProjection', () => {
  check(pushProjection, 'SELECT a + b FROM t', 'scan > project', 'scan[1 out]');
  check(pushProjection, 'SELECT a + RAND() FROM t', 'scan > project');
  check(pushProjection, 'SELECT a + b FROM t LIMIT 1', 'scan > limit > project');
});

describe('chooseIndex', () => {
  const choices = {
    'id IN (1, 2) AND a = 3': 'PRIMARY',
    'id > 1 AND a = 3': 'kab',
    "a = 3 AND b = 4 AND name = 'x'": 'uname',
    "name LIKE 'x%'": 'uname',
    '(a, b) IN ((1, 2), (3, 4))': 'kab',
    'a IS NULL': 'kab',
    "id = '7'": 'PRIMARY',
    '7.5e0 > id': 'PRIMARY',
  };
  for (const [where, index] of Object.entries(choices)) {
    check(chooseIndex, `SELECT * FROM t WHERE ${where}`, 'scan[filter]', `scan[${index}, filter]`);
  }
  for (const where of ['b = 1', 'a = 1 OR c = 2', 'a + 1 = 2', 'a = b', 'name = 7', 'a <> 1']) {
    check(chooseIndex, `SELECT * FROM t WHERE ${where}`, 'scan[filter]');
  }
  check(chooseIndex, 'SELECT * FROM t IGNORE INDEX (kab) WHERE a = 1', 'scan[filter]');
  check(chooseIndex, 'SELECT * FROM t USE INDEX (kab) WHERE a = 1 AND id = 2', 'scan[filter]', 'scan[kab, filter]');
  check(chooseIndex, 'SELECT * FROM t FORCE INDEX (kab) WHERE a <> 1', 'scan[filter]', 'scan[kab, filter]');
});

describe('readExtremesFromIndex', () => {
  const before = 'scan > aggregate > project';
  check(
    readExtremesFromIndex,
    'SELECT MIN(a), MAX(id) FROM t',
    before,
    'scan[kab, filter] > limit + scan[PRIMARY, backward] > limit > append > aggregate > project',
  );
  check(readExtremesFromIndex, 'SELECT MIN(b) FROM t', before);
  check(readExtremesFromIndex, 'SELECT MIN(a), COUNT(*) FROM t', before);
});

describe('sortByIndex', () => {
  const sorted = 'scan > sort > project';
  check(sortByIndex, 'SELECT * FROM t ORDER BY id DESC, c', sorted, 'scan[PRIMARY, backward] > project');
  check(sortByIndex, 'SELECT * FROM t ORDER BY a, b DESC, id', sorted, 'scan[kab] > project');
  check(sortByIndex, 'SELECT * FROM t ORDER BY a, b', sorted);
  const fixed = 'scan[kab, filter] > sort > limit > project';
  check(
    sortByIndex,
    'SELECT * FROM t WHERE a = 1 ORDER BY b LIMIT 1',
    fixed,
    'scan[kab, backward, filter] > limit > project',
  );
  check(sortByIndex, 'SELECT * FROM t WHERE a IN (1, 2) ORDER BY b LIMIT 1', fixed);
  check(sortByIndex, 'SELECT * FROM t WHERE a = 1 ORDER BY id LIMIT 1', fixed);
  check(
    sortByIndex,
    'SELECT * FROM t WHERE a > 1 ORDER BY id LIMIT 1',
    fixed,
    'scan[PRIMARY, filter] > limit > project',
  );
});

describe('pushLimit', () => {
  check(pushLimit, 'SELECT * FROM t LIMIT 1', 'scan > limit > project', 'scan[limit] > limit > project');
  check(pushLimit, 'SELECT * FROM t WHERE RAND() < a LIMIT 1', 'scan > filter > limit > project');
});

describe('pushTopK', () => {
  check(pushTopK, 'SELECT * FROM t ORDER BY c LIMIT 1', 'scan > sort > limit > project', 'scan[top] > limit > project');
  check(
    pushTopK,
    'SELECT c FROM t GROUP BY c LIMIT 1',
    'scan > aggregate > sort > limit > project',
    'scan > aggregate > top > limit > project',
  );
});

describe('searchNearest', () => {
  const q = "VEC_FromText('[1,2]')";
  const exact = 'scan[7 out, top] > limit > project';
  const indexed = 'scan[7 out, top, near] > limit > project';
  check(searchNearest, `SELECT id FROM t ORDER BY VEC_DISTANCE(v, ${q}) LIMIT 3`, exact, indexed);
  check(searchNearest, `SELECT VEC_DISTANCE_EUCLIDEAN(${q}, v) d FROM t ORDER BY d, id LIMIT 1, 3`, exact, indexed);
  check(searchNearest, `SELECT id FROM t ORDER BY VEC_DISTANCE_COSINE(v, ${q}) LIMIT 3`, exact);
  check(searchNearest, `SELECT id FROM t ORDER BY VEC_DISTANCE(v, ${q}) DESC LIMIT 3`, exact);
  check(searchNearest, `SELECT id FROM t ORDER BY c, VEC_DISTANCE(v, ${q}) LIMIT 3`, exact);
  check(searchNearest, `SELECT id FROM t IGNORE INDEX (near) ORDER BY VEC_DISTANCE(v, ${q}) LIMIT 3`, exact);
});

describe('pushDistances', () => {
  const before = 'scan[top] > limit > project';
  check(
    pushDistances,
    "SELECT 1 - VEC_DISTANCE(v, VEC_FromText('[1,2]')) FROM t ORDER BY c LIMIT 3",
    before,
    'scan[7 out, top] > limit > project',
  );
  check(pushDistances, 'SELECT VEC_DISTANCE(v, VEC_FromText(name)) FROM t ORDER BY c LIMIT 3', before);
});

describe('pushAggregate', () => {
  const before = 'scan > aggregate > project';
  check(pushAggregate, 'SELECT AVG(c), COUNT(*) FROM t', before, 'scan[groups] > merge > project');
  check(pushAggregate, 'SELECT COUNT(DISTINCT c) FROM t', before);
});

describe('pushDistinct', () => {
  check(
    pushDistinct,
    'SELECT DISTINCT c FROM t',
    'scan[1 out] > distinct > project',
    'scan[1 out, groups] > distinct > project',
  );
});

describe('pruneColumns', () => {
  const pruned = (sql: string, width: number) => text(pruneColumns(planAfter(sql, rules), width));

  it('leaves a scan only the outputs that are read, in the order of the select list', () => {
    assert.equal(
      pruned('SELECT name, id FROM t WHERE a > b ORDER BY c LIMIT 1', 2),
      'scan[filter, 3 out, top] > limit',
    );
    assert.equal(pruned('SELECT COUNT(*) FROM t', 1), 'scan[0 out, groups] > merge');
  });

  it('keeps a projection that computes something', () => {
    assert.equal(pruned('SELECT a + 1 FROM t LIMIT 1', 1), 'scan[1 out, limit] > limit > project');
  });
});
