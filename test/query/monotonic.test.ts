/** Random scores and cut-offs: whatever the analysis claims must hold for the values that they really take. */
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import fc from 'fast-check';
import { ScanParameters } from '../../coordinator/executor/scan/parameters.js';
import { CompiledSearch } from '../../coordinator/executor/scan/search.js';
import { planSelect } from '../../coordinator/planner/index.js';
import { scansOf } from '../../coordinator/planner/plan.js';
import { SqlError } from '../../shared/errors/index.js';
import { compile, type Expr, isTrue } from '../../shared/expression/index.js';
import { comparator } from '../../shared/values/compare.js';
import { INT, vectorType } from '../../shared/values/type-facts.js';
import { vectorBytes } from '../support/vectors.js';
import { parseSelect, planContext } from './memory-cluster.js';
import { defineTable } from './tables.js';

const table = defineTable({ columns: { id: INT, v: vectorType(1) }, primary: 'id', vector: 'v' });
const D = "VEC_DISTANCE(v, x'00000000')";
const DISTANCES = [0, 1e-20, 1e-7, 0.1, 0.25, 0.49, 0.5, 0.75, 1, 1.01, 1.5, 2, 2.5, 3, 7, 100, 800, 1e9, 1e19];
const context = { parameters: [], warn() {} };

const FORMS = [
  ...['+', '-', '*', '/', '<', '>='].map((operator) => `(# ${operator} #)`),
  ...['POW', 'LOG', 'GREATEST', 'LEAST', 'ATAN'].map((name) => `${name}(#, #)`),
  ...['-', 'ABS', 'SQRT', 'EXP', 'LN', 'LOG10', 'FLOOR', 'CEIL', 'SIGN', 'ATAN', 'ASIN', 'ACOS'].map(
    (name) => `${name}(#)`,
  ),
  ...['SIGNED', 'UNSIGNED', 'FLOAT', 'DECIMAL(4, 1)'].map((type) => `CAST(# AS ${type})`),
  ...['(NOT #)', 'ROUND(#, 1)', 'ROUND(#, -1)', 'TRUNCATE(#, 1)'],
];
const { formula } = fc.letrec<{ formula: string }>((tie) => ({
  formula: fc.oneof(
    { maxDepth: 4 },
    fc.constantFrom(D, D, D, D, D, '0', '1', '2', '3', '(-1)', '(-2)', '0.5', '(-0.5e0)'),
    {
      weight: 2,
      arbitrary: fc
        .tuple(fc.constantFrom(...FORMS), tie('formula'), tie('formula'))
        .map(([form, first, second]) => form.replace('#', first).replace('#', second)),
    },
  ),
}));
const formulas = fc.sample(formula, { seed: 3, numRuns: 4000 }).filter((sql) => sql.includes(D));

/** Undefined if no search is planned, or a constant is itself an error. */
function searchFor(clauses: string) {
  try {
    const [scan] = scansOf(planSelect(parseSelect(`SELECT id FROM t ${clauses} LIMIT 1`), planContext(table)).root);
    if (!scan.nearest) return undefined;
    const parameters = new ScanParameters();
    const search = new CompiledSearch(scan.nearest, parameters);
    return { scan, search, values: parameters.evaluate(context) };
  } catch (error) {
    if (error instanceof SqlError) return undefined;
    throw error;
  }
}

/** At each distance where it does not overflow. */
function valuesOf(expr: Expr) {
  const evaluate = compile(expr);
  return DISTANCES.flatMap((distance) => {
    try {
      return { distance: Math.fround(distance), value: evaluate([0, vectorBytes([distance])], context) };
    } catch (error) {
      if (error instanceof SqlError) return [];
      throw error;
    }
  });
}

describe('the analysis of monotonic functions', () => {
  it('accepts only scores that are never NULL and never turn back', () => {
    let accepted = 0;
    for (const order of formulas.flatMap((sql) => [sql, `${sql} DESC`])) {
      const found = searchFor(`ORDER BY ${order}`);
      if (!found || found.search.obstacle(found.values)) continue;
      accepted++;
      const [{ slot, type, descending }] = found.scan.order;
      const scores = valuesOf(found.scan.outputs[slot]).map(({ value }) => value);
      const compare = comparator(type);
      assert.ok(!scores.includes(null), order);
      assert.ok(
        scores.every((score, i) => i === 0 || compare(scores[i - 1], score) * (descending ? -1 : 1) <= 0),
        order,
      );
    }
    assert.ok(accepted > 1000, `only ${accepted} were accepted`);
  });

  it('finds only cut-offs beyond which no row passes', () => {
    let bounded = 0;
    for (const condition of formulas.flatMap((sql) => [`${sql} <= 1`, `${sql} > 0.5`])) {
      const found = searchFor(`WHERE ${condition} ORDER BY ${D}`);
      if (!found?.search.isBounded(found.values)) continue;
      bounded++;
      const bound = found.search.maxDistance(found.values);
      assert.ok(
        !valuesOf(found.scan.filter).some(({ distance, value }) => distance > bound && isTrue(value)),
        condition,
      );
    }
    assert.ok(bounded > 500, `only ${bounded} had a bound`);
  });

  it('stops close to the cut-off', () => {
    for (const condition of [
      `${D} < 0.25`,
      `(2 - ${D}) / 2 >= 0.875`,
      `NOT 0.8 > 1 / (1 + ${D})`,
      `${D} BETWEEN 0.1 AND 0.25`,
    ]) {
      const { search, values } = searchFor(`WHERE ${condition} ORDER BY ${D}`);
      assert.ok(Math.abs(search.maxDistance(values) - 0.25) < 1e-5, condition);
    }
  });
});
