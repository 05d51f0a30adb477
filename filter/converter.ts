/** From a filter to the text of a query, with its values kept apart. */
import { type FilterDictionary, parseFilter } from './dictionary.js';
import type { Comparison, Filter, FilterValue, Group, Junction, Membership, Negation } from './expression.js';

export interface ConvertedFilter {
  /** One condition, which keeps its meaning beside any AND or OR. */
  readonly sql: string;
  /** In the order of their placeholders. */
  readonly parameters: FilterValue[];
}

const SYMBOLS = {
  eq: '=',
  ne: '<>',
  gt: '>',
  gte: '>=',
  lt: '<',
  lte: '<=',
  like: 'LIKE',
  nlike: 'NOT LIKE',
  in: 'IN',
  nin: 'NOT IN',
  and: 'AND',
  or: 'OR',
};

/**
 * Writes standard SQL. A subclass says how a key is read, and may override how any kind of node is written. Each method
 * returns its text, and must call `parameter` in the order in which the placeholders appear in it.
 */
export abstract class FilterConverter {
  private parameters: FilterValue[] = [];

  /** Throws a `FilterError` for a bad dictionary. */
  convert(filter: Filter | FilterDictionary): ConvertedFilter {
    const parameters: FilterValue[] = [];
    this.parameters = parameters;
    return { sql: this.expression(parseFilter(filter)), parameters };
  }

  /** What gives the key's value. The key may hold any character. */
  protected abstract key(key: string): string;

  /** Adds a parameter, and returns its placeholder. */
  protected parameter(value: FilterValue): string {
    return this.placeholder(this.parameters.push(value));
  }

  /** Positions count from 1. */
  protected placeholder(_position: number): string {
    return '?';
  }

  protected symbol(operator: (Comparison | Membership | Junction)['operator']): string {
    return SYMBOLS[operator];
  }

  protected constant(holds: boolean): string {
    return holds ? 'TRUE' : 'FALSE';
  }

  protected expression(filter: Filter): string {
    switch (filter.kind) {
      case 'comparison':
        return this.comparison(filter);
      case 'membership':
        return this.membership(filter);
      case 'junction':
        return this.junction(filter);
      case 'negation':
        return this.negation(filter);
      case 'group':
        return this.group(filter);
    }
  }

  protected comparison({ key, operator, value }: Comparison): string {
    return `${this.key(key)} ${this.symbol(operator)} ${this.parameter(value)}`;
  }

  protected membership({ key, operator, values }: Membership): string {
    if (values.length === 0) return this.constant(operator === 'nin');
    return `${this.key(key)} ${this.symbol(operator)} (${values.map((value) => this.parameter(value)).join(', ')})`;
  }

  protected junction({ operator, operands }: Junction): string {
    if (operands.length === 0) return this.constant(operator === 'and');
    return `(${operands.map((operand) => this.expression(operand)).join(` ${this.symbol(operator)} `)})`;
  }

  protected negation({ operand }: Negation): string {
    return `NOT ${this.enclosed(operand)}`;
  }

  protected group({ operand }: Group): string {
    return this.enclosed(operand);
  }

  private enclosed(filter: Filter): string {
    const text = this.expression(filter);
    return filter.kind === 'junction' || filter.kind === 'group' ? text : `(${text})`;
  }
}
