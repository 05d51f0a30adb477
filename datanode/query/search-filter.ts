/**
 * A scan's filter, as tests that a vector index can put to its nodes without reading their rows.
 *
 *     kind = ? AND JSON_VALUE(meta, '$.year') > ? AND VEC_DISTANCE(v, ?) < ?
 *
 * gives a test of the attribute `kind`, and one of the attribute `JSON_VALUE(meta, '$.year')`. The tests only rule rows
 * out. Every row that is returned has passed the whole filter, which is also where any warning or error comes from.
 */
import { rowDecoder, type StoredColumn } from '../../shared/codec/row-codec.js';
import { SqlError } from '../../shared/errors/index.js';
import {
  column,
  columnsUsed,
  compile,
  compileCondition,
  conjunction,
  conjuncts,
  type EvalContext,
  type Expr,
  mapColumns,
  rewrite,
  sameExpr,
  someNode,
} from '../../shared/expression/index.js';
import type { ScanFragment } from '../../shared/plan/fragment.js';
import type { Row, Value } from '../../shared/values/types.js';
import type { Attribute, AttributeTest } from '../vector/api.js';

/** Functions that pick a part of a document by its path. The part is smaller than the whole, and repeats more. */
const JSON_PICKERS = new Set(['json_value', 'json_extract', 'json_query']);
/** The terms beyond so many attributes are left to the filter itself. */
const MAX_ATTRIBUTES = 16;
const NO_TESTS: readonly AttributeTest[] = [];

type Condition = (row: Row, context: EvalContext) => boolean;
/** Takes the parameters of a search. */
type AttributeMaker = (parameters: readonly Value[]) => Attribute;

function silentContext(parameters: readonly Value[]): EvalContext {
  return { parameters, warn() {} };
}

/** Passes on anything but an error of SQL's, which the row will raise again if it is read. */
function expectSqlError(error: unknown): void {
  if (!(error instanceof SqlError)) throw error;
}

function mayHold(condition: Condition, row: Row, context: EvalContext): boolean {
  try {
    return condition(row, context);
  } catch (error) {
    expectSqlError(error);
    return true;
  }
}

function isAttribute(expr: Expr): boolean {
  if (expr.kind !== 'call') return expr.kind === 'column';
  const [document, ...paths] = expr.args;
  const arePathsFixed = paths.every(({ kind, type }) => kind === 'parameter' && type.kind === 'text');
  return JSON_PICKERS.has(expr.name) && document!.kind === 'column' && arePathsFixed;
}

/** Its name says how the value is read, and nothing of the statement that wants it. */
function compileAttribute(expr: Expr, columns: readonly StoredColumn[]): AttributeMaker {
  const stored = [...columnsUsed(expr)].map((slot) => columns[slot]!);
  const decode = rowDecoder(stored, undefined, { lend: true });
  const columnName = JSON.stringify(stored);
  if (expr.kind !== 'call') {
    const attribute: Attribute = { name: columnName, valueIn: (row) => decode(row)[0] };
    return () => attribute;
  }
  const pathIndexes: number[] = [];
  const alone = rewrite(
    mapColumns(expr, () => 0),
    (node) => (node.kind === 'parameter' ? { ...node, index: pathIndexes.push(node.index) - 1 } : undefined),
  );
  const evaluate = compile(alone);
  const prefix = columnName + JSON.stringify([expr.name, expr.option, expr.type]);
  return (parameters) => {
    const context = silentContext(pathIndexes.map((index) => parameters[index]!));
    return {
      name: prefix + JSON.stringify(context.parameters),
      valueIn(row) {
        try {
          return evaluate(decode(row), context);
        } catch (error) {
          expectSqlError(error);
          return undefined;
        }
      },
    };
  };
}

/** Terms that read the same attributes, each from the slot of its place in that list. */
interface TermGroup {
  readonly attributes: readonly Expr[];
  readonly terms: Expr[];
}

function groupOf(term: Expr): TermGroup {
  const attributes: Expr[] = [];
  const overAttributes = rewrite(term, (node) => {
    if (attributes.length > MAX_ATTRIBUTES || !isAttribute(node)) return undefined;
    const known = attributes.findIndex((attribute) => sameExpr(attribute, node));
    const slot = known >= 0 ? known : attributes.push(node) - 1;
    return { ...column(slot, node.type, node.nullable), coercibility: node.coercibility };
  });
  return { attributes, terms: [overAttributes] };
}

/** Those of one attribute come first, since they are the cheapest. */
function groupTerms(terms: readonly Expr[]): TermGroup[] {
  const groups: TermGroup[] = [];
  let room = MAX_ATTRIBUTES;
  for (const group of terms.map(groupOf).sort((a, b) => a.attributes.length - b.attributes.length)) {
    const { attributes } = group;
    const alike = groups.find(
      (other) =>
        other.attributes.length === attributes.length &&
        other.attributes.every((attribute, slot) => sameExpr(attribute, attributes[slot]!)),
    );
    if (alike) alike.terms.push(...group.terms);
    else if (attributes.length <= room) {
      groups.push(group);
      room -= attributes.length;
    }
  }
  return groups;
}

export class SearchFilter {
  private readonly groups: readonly { readonly makers: readonly AttributeMaker[]; readonly condition: Condition }[];
  /** The terms that read nothing but the vector, such as a cut-off. Undefined if it cannot be NULL. */
  private readonly ofVector: Condition | undefined;
  private readonly nullRow: Row;

  /** `distance` is the output that the search follows. */
  constructor({ filter, columns }: ScanFragment, distance: Expr) {
    const vectorSlots = columnsUsed(distance);
    const readsMore = (term: Expr) => someNode(term, (node) => node.kind === 'column' && !vectorSlots.has(node.slot));
    const terms = filter ? conjuncts(filter) : [];
    this.groups = groupTerms(terms.filter(readsMore)).map((group) => ({
      makers: group.attributes.map((attribute) => compileAttribute(attribute, columns)),
      condition: compileCondition(conjunction(group.terms)),
    }));
    const conditions = terms.filter((term) => !readsMore(term)).map((term) => compileCondition(term));
    const isNullable = someNode(distance, (node) => node.kind === 'column' && node.nullable);
    this.ofVector = isNullable ? (row, context) => conditions.every((holds) => holds(row, context)) : undefined;
    this.nullRow = columns.map(() => null);
  }

  tests(parameters: readonly Value[]): readonly AttributeTest[] {
    if (this.groups.length === 0) return NO_TESTS;
    const context = silentContext(parameters);
    return this.groups.map(({ makers, condition }) => ({
      attributes: makers.map((make) => make(parameters)),
      passes: (values) => mayHold(condition, values, context),
    }));
  }

  /** Whether a row whose vector is NULL might pass. */
  admitsNulls(parameters: readonly Value[]): boolean {
    return this.ofVector !== undefined && mayHold(this.ofVector, this.nullRow, silentContext(parameters));
  }
}
