import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { bindSelect } from '../../coordinator/planner/bind/select.js';
import { planSelect } from '../../coordinator/planner/index.js';
import { inputsOf, type PlanNode, type ScanNode } from '../../coordinator/planner/plan.js';
import { applyRule, type Rule, rules } from '../../coordinator/planner/rules/index.js';
import { chooseIndex, readExtremesFromIndex, sortByIndex } from '../../coordinator/planner/rules/indexes.js';
import { limitBeforeLeftJoins, stopJoinsEarly } from '../../coordinator/planner/rules/join-limits.js';
import { hashJoin, lookupJoin } from '../../coordinator/planner/rules/join-methods.js';
import { orderJoins } from '../../coordinator/planner/rules/join-order.js';
import { pushDistances, searchNearest } from '../../coordinator/planner/rules/nearest.js';
import { pruneColumns } from '../../coordinator/planner/rules/prune-columns.js';
import {
  mergeProjections,
  pushAggregate,
  pushDistinct,
  pushFilter,
  pushLimit,
  pushProjection,
  pushTopK,
} from '../../coordinator/planner/rules/pushdown.js';
import { joinSubqueries, startFromSubquery } from '../../coordinator/planner/rules/semi-joins.js';
import { shareRecursiveReads } from '../../coordinator/planner/rules/share-reads.js';
import { sinkFilters } from '../../coordinator/planner/rules/sink-filters.js';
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

function scanText({ alias, access, filter, outputs, grouping, limit, order, nearest }: ScanNode): string {
  const facts = [
    (access.narrowedParts > 0 || access.ordered) && access.index.def.name,
    access.backward && 'backward',
    filter && 'filter',
    outputs.length !== table.columns.length && `${outputs.length} out`,
    grouping && 'groups',
    limit && (order ? 'top' : 'limit'),
    nearest?.index.name,
  ].filter(Boolean);
  const name = alias === 't' ? 'scan' : alias;
  return facts.length > 0 ? `${name}[${facts.join(', ')}]` : name;
}

/** The plan from the bottom up. */
function text(node: PlanNode): string {
  if (node.kind === 'scan') return scanText(node);
  if (node.kind === 'singleRow' || node.kind === 'workingTable') return node.kind;
  if (node.kind === 'join') {
    const method = node.looksUp ? 'lookup ' : node.keys.length > 0 ? 'hash ' : '';
    const name = `${node.shared ? 'shared ' : ''}${method}${node.type}${node.condition ? ' on' : ''}`;
    return `(${text(node.left)} ${name} ${text(node.right)})`;
  }
  const name =
    node.kind === 'sort' && node.limit ? 'top' : node.kind === 'aggregate' && node.merges ? 'merge' : node.kind;
  return `${inputsOf(node).map(text).join(' + ')} > ${name}`;
}

function planAfter(sql: string, applied: readonly Rule[]): PlanNode {
  const { root } = bindSelect(parseSelect(sql), { ...planContext(table), sizes: { rowsOf: () => 10_000 } }, {});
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
  check(pushFilter, 'SELECT c FROM t WHERE a = 1 HAVING c > 2', 'scan > filter > project', 'scan[filter] > project');
  check(
    pushFilter,
    'SELECT c FROM t WHERE a = 1 AND RAND() < b',
    'scan > filter > project',
    'scan[filter] > filter > project',
  );
  check(pushFilter, 'SELECT c FROM t GROUP BY c HAVING COUNT(*) > 2', 'scan > aggregate > filter > sort > project');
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
  check(searchNearest, `SELECT id FROM t ORDER BY VEC_DISTANCE_COSINE(v, ${q}) LIMIT 3`, exact, indexed);
  check(searchNearest, `SELECT id FROM t ORDER BY 1 - VEC_DISTANCE(v, ${q}) DESC LIMIT 3`, exact, indexed);
  check(searchNearest, `SELECT id FROM t ORDER BY VEC_DISTANCE_DOT(v, ${q}) LIMIT 3`, exact);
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

describe('sinkFilters', () => {
  check(
    sinkFilters,
    'SELECT 1 FROM t x, t y WHERE x.a = y.a AND x.b = 1 AND y.b = 2',
    '(x inner y) > filter > project',
    '(x > filter inner on y > filter) > project',
  );
  check(
    sinkFilters,
    'SELECT 1 FROM t x LEFT JOIN t y ON x.b = 1 AND y.b = 2 WHERE y.c IS NULL',
    '(x left on y) > filter > project',
    '(x left on y > filter) > filter > project',
  );
  check(
    sinkFilters,
    'SELECT 1 FROM t x LEFT JOIN t y ON x.a = y.a WHERE y.c > 0',
    '(x left on y) > filter > project',
    '(x inner on y > filter) > project',
  );
  check(
    sinkFilters,
    'SELECT 1 FROM (SELECT a FROM t x UNION ALL SELECT b FROM t y) u WHERE a = 1',
    'x > project > project + y > project > project > union > project > filter > project',
    'x > filter > project > project + y > filter > project > project > union > project > project',
  );
  check(
    sinkFilters,
    'SELECT c FROM t GROUP BY c HAVING c > 2',
    'scan > aggregate > filter > sort > project',
    'scan > filter > aggregate > sort > project',
  );
  check(
    sinkFilters,
    "SELECT name FROM t GROUP BY name HAVING HEX(name) = '41'",
    'scan > aggregate > filter > sort > project',
  );
  check(
    sinkFilters,
    'SELECT 1 FROM (SELECT a FROM t LIMIT 5) d WHERE a = 1',
    'scan > limit > project > filter > project',
    'scan > limit > filter > project > project',
  );
  check(sinkFilters, 'SELECT 1 FROM (SELECT a, RAND() r FROM t) d WHERE a = 1', 'scan > project > filter > project');
});

describe('joinSubqueries', () => {
  check(
    joinSubqueries,
    'SELECT 1 FROM t x WHERE a IN (SELECT b FROM t y)',
    'x > filter > project',
    '(x semi on y) > project',
  );
  check(
    joinSubqueries,
    'SELECT 1 FROM t x WHERE NOT EXISTS (SELECT 1 FROM t y WHERE y.a = x.b AND y.c = 1)',
    'x > filter > project',
    '(x anti on y > filter) > project',
  );
  check(joinSubqueries, 'SELECT 1 FROM t x WHERE a NOT IN (SELECT b FROM t y)', 'x > filter > project');
  check(
    joinSubqueries,
    'SELECT 1 FROM t x WHERE EXISTS (SELECT MAX(c) FROM t y WHERE y.a = x.b)',
    'x > filter > project',
  );
});

describe('startFromSubquery', () => {
  check(
    startFromSubquery,
    'SELECT 1 FROM t x WHERE id IN (SELECT b FROM t y WHERE a = 1)',
    '(x semi on y[kab, filter]) > project',
    '(x inner on y[kab, filter] > project > distinct) > project > project',
  );
  check(
    startFromSubquery,
    'SELECT 1 FROM t x WHERE a = 1 AND b IN (SELECT id FROM t y)',
    '(x[kab, filter] semi on y) > project',
  );
});

describe('limitBeforeLeftJoins', () => {
  check(
    limitBeforeLeftJoins,
    'SELECT 1 FROM t x LEFT JOIN t y ON y.id = x.a ORDER BY x.c LIMIT 3',
    '(x left on y) > sort > limit > project',
    '(x > project > sort > limit > project left on y) > limit > project',
  );
  check(
    limitBeforeLeftJoins,
    'SELECT 1 FROM t x LEFT JOIN t y ON y.id = x.a ORDER BY y.c LIMIT 3',
    '(x left on y) > sort > limit > project',
  );
});

describe('stopJoinsEarly', () => {
  check(
    stopJoinsEarly,
    'SELECT 1 FROM t x JOIN t y ON y.id = x.a ORDER BY x.id DESC LIMIT 3',
    '(x inner on y) > sort > limit > project',
    '(x[PRIMARY, backward] inner on y) > limit > project',
  );
  check(
    stopJoinsEarly,
    "SELECT 1 FROM t x JOIN t y ON y.id = x.a WHERE y.name = 'n' ORDER BY x.id LIMIT 3",
    '(x inner on y[uname, filter]) > sort > limit > project',
  );
});

describe('orderJoins', () => {
  check(
    orderJoins,
    "SELECT 1 FROM t x, t y, t z WHERE x.id = y.b AND y.id = z.b AND z.name = 'n'",
    '((x inner on y) inner on z[uname, filter]) > project',
    '((z[uname, filter] inner on y) inner on x) > project > project',
  );
  check(
    orderJoins,
    "SELECT 1 FROM t x STRAIGHT_JOIN t y ON x.id = y.b WHERE y.name = 'n'",
    '(x inner on y[uname, filter]) > project',
  );
});

describe('shareRecursiveReads', () => {
  check(
    shareRecursiveReads,
    'WITH RECURSIVE r AS (SELECT 1 n UNION SELECT b FROM t JOIN r ON id = n) SELECT n FROM r',
    'singleRow > project > project + (workingTable inner on scan) > project > project > recursive > project',
    'singleRow > project > project + (workingTable shared inner on scan) > project > project > recursive > project',
  );
});

describe('mergeProjections', () => {
  check(
    mergeProjections,
    'SELECT n + 1 FROM (SELECT a + 1 n FROM t LIMIT 1) d',
    'scan > limit > project > project',
    'scan > limit > project',
  );
  check(mergeProjections, 'SELECT n + n FROM (SELECT RAND() n FROM t LIMIT 1) d', 'scan > limit > project > project');
});

describe('hashJoin', () => {
  check(
    hashJoin,
    'SELECT 1 FROM t x JOIN t y ON x.c + 1 = y.c',
    '(x inner on y) > project',
    '(x hash inner y) > project',
  );
  check(hashJoin, 'SELECT 1 FROM t x JOIN t y ON x.c < y.c', '(x inner on y) > project');
});

describe('lookupJoin', () => {
  check(
    lookupJoin,
    'SELECT 1 FROM t x JOIN t y ON y.id = x.c WHERE x.a = 1',
    '(x[kab, filter] hash inner y) > project',
    '(x[kab, filter] lookup inner y[PRIMARY]) > project',
  );
  check(
    lookupJoin,
    'SELECT 1 FROM t x LEFT JOIN (SELECT a, SUM(c) FROM t y GROUP BY a) d ON d.a = x.c WHERE x.id = 1',
    '(x[PRIMARY, filter] hash left y > aggregate > sort > project) > project',
    '(x[PRIMARY, filter] lookup left y[kab] > aggregate > project) > project',
  );
  check(lookupJoin, 'SELECT 1 FROM t x JOIN t y ON y.id = x.c', '(x hash inner y) > project');
});

describe('shareReads', () => {
  const plans = {
    'SELECT (SELECT c FROM t y WHERE y.id = x.a) FROM t x': '(singleRow shared lookup inner y[PRIMARY, 2 out]) > limit',
    'SELECT (SELECT SUM(c) FROM t y WHERE y.a = x.id) FROM t x':
      '(singleRow shared lookup left y[kab, 2 out, groups] > merge) > project > limit',
    'SELECT (SELECT COUNT(*) FROM t y WHERE y.c > x.c) FROM t x':
      '(singleRow shared inner y[1 out]) > filter > aggregate > limit',
    'SELECT (SELECT id FROM t y WHERE y.id < x.id ORDER BY id DESC LIMIT 1) FROM t x':
      'y[PRIMARY, backward, filter, 1 out, limit] > limit',
    'SELECT (SELECT id FROM t y ORDER BY VEC_DISTANCE(y.v, x.v) LIMIT 1) FROM t x': 'y[2 out, top, near] > limit',
  };
  for (const [sql, expected] of Object.entries(plans)) {
    it(sql, () => assert.equal(text(planSelect(parseSelect(sql), planContext(table)).subqueries[0].root), expected));
  }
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
