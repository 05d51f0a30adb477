/** The dictionary form of a filter, which is how one travels as JSON. */
import { described, FilterError } from './error.js';
import {
  type ComparisonOperator,
  comparison,
  type Filter,
  type FilterValue,
  isFilter,
  junction,
  MAX_DEPTH,
  MAX_TERMS,
  membership,
  negate,
  tooDeep,
  tooLarge,
  type ValueList,
} from './expression.js';

/** All of them must hold. */
export interface FieldConditions {
  readonly $eq?: FilterValue;
  readonly $ne?: FilterValue;
  readonly $gt?: string | number;
  readonly $gte?: string | number;
  readonly $lt?: string | number;
  readonly $lte?: string | number;
  readonly $like?: string | number;
  readonly $nlike?: string | number;
  readonly $in?: ValueList;
  readonly $nin?: ValueList;
  /** Both ends count. */
  readonly $between?: readonly [number, number] | readonly [string, string];
  readonly $not?: FilterValue | FieldConditions;
}

type Operand = Filter | FilterDictionary;

/** All of its entries must hold. A bare value means `$eq`. */
export interface FilterDictionary {
  readonly $and?: readonly Operand[];
  readonly $or?: readonly Operand[];
  /** With an array, none of its filters may hold. */
  readonly $not?: Operand | readonly Operand[];
  readonly [key: string]: FilterValue | FieldConditions | Operand | readonly Operand[] | undefined;
}

const COMPARISONS = new Map(
  (['eq', 'ne', 'gt', 'gte', 'lt', 'lte', 'like', 'nlike'] satisfies ComparisonOperator[]).map((name) => [
    `$${name}`,
    name,
  ]),
);
const FIELD_OPERATORS = [...COMPARISONS.keys(), '$in', '$nin', '$between', '$not'].join(', ');

/** Checks a dictionary, which may be anything that a user sent, and makes a tree of it. A tree is returned as it is. */
export function parseFilter(input: unknown): Filter {
  return new DictionaryReader().filter(input);
}

function isDictionary(input: unknown): input is Record<string, unknown> {
  return Object.prototype.toString.call(input) === '[object Object]';
}

function allOf(filters: readonly Filter[]): Filter {
  return filters.length === 1 ? filters[0]! : junction('and', filters);
}

class DictionaryReader {
  /** The keys and positions that lead to what is being read. */
  private readonly trail: (string | number)[] = [];
  private steps = 0;

  filter(input: unknown): Filter {
    if (isFilter(input)) return input;
    if (!isDictionary(input)) throw new FilterError(`a filter must be an object, not ${described(input)}`);
    return allOf(Object.keys(input).map((key) => this.inside(key, () => this.entry(key, input[key]))));
  }

  private entry(key: string, value: unknown): Filter {
    if (key === '$and') return junction('and', this.list(value));
    if (key === '$or') return junction('or', this.list(value));
    if (key === '$not') return negate(Array.isArray(value) ? junction('or', this.list(value)) : this.filter(value));
    if (key.startsWith('$')) throw new FilterError(`expected a key, $and, $or or $not, and found ${described(key)}`);
    return this.field(key, value);
  }

  private list(input: unknown): Filter[] {
    if (!Array.isArray(input) || input.length === 0) {
      throw new FilterError(`expected an array of one or more filters, not ${described(input)}`);
    }
    return Array.from(input, (item, position) => this.inside(position, () => this.filter(item)));
  }

  private field(key: string, conditions: unknown): Filter {
    if (!isDictionary(conditions)) return comparison('eq', key, conditions);
    const operators = Object.keys(conditions);
    if (operators.length === 0) throw new FilterError(`expected one of ${FIELD_OPERATORS}, and found none`);
    return allOf(operators.map((name) => this.inside(name, () => this.condition(key, name, conditions[name]))));
  }

  private condition(key: string, name: string, operand: unknown): Filter {
    const operator = COMPARISONS.get(name);
    if (operator) return comparison(operator, key, operand);
    if (name === '$in' || name === '$nin') return membership(name === '$in' ? 'in' : 'nin', key, operand);
    if (name === '$not') return negate(this.field(key, operand));
    if (name !== '$between') throw new FilterError(`expected one of ${FIELD_OPERATORS}, and found ${described(name)}`);
    if (!Array.isArray(operand) || operand.length !== 2 || typeof operand[0] !== typeof operand[1]) {
      throw new FilterError(`expected a low and a high end of one type, not ${described(operand)}`);
    }
    return junction('and', [comparison('gte', key, operand[0]), comparison('lte', key, operand[1])]);
  }

  /** Reads one step further in, and gives any fault found there its place. */
  private inside(step: string | number, read: () => Filter): Filter {
    this.trail.push(step);
    try {
      // A level of the tree takes up to two steps, and a condition in an array three.
      if (this.trail.length > 2 * MAX_DEPTH) throw tooDeep();
      if (++this.steps > 3 * MAX_TERMS + 1) throw tooLarge();
      return read();
    } catch (error) {
      throw error instanceof FilterError && !error.path ? new FilterError(error.fault, this.path()) : error;
    } finally {
      this.trail.pop();
    }
  }

  private path(): string {
    return this.trail.map((step, i) => (typeof step === 'number' ? `[${step}]` : i > 0 ? `.${step}` : step)).join('');
  }
}
