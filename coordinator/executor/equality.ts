import { type Expr, lookupKeys } from '../../shared/expression/index.js';
import type { GroupKey } from '../../shared/values/compare.js';
import type { Row } from '../../shared/values/types.js';

/** Takes the leading values of a row. Null means that they can equal nothing. */
export type KeyMaker = (values: Readonly<Row>) => GroupKey;

/**
 * Keys for two lists of values, which are the same just when `=` holds for every pair. Undefined if the types of some
 * pair have no such keys.
 */
export function equalityKeys(
  lefts: readonly Expr[],
  rights: readonly Expr[],
): { left: KeyMaker; right: KeyMaker } | undefined {
  const pairs = lefts.map((left, i) => lookupKeys(left.type, [rights[i]!.type]));
  if (pairs.includes(undefined)) return undefined;
  const makerFor = (side: readonly Expr[]): KeyMaker => {
    const parts = side.map(({ type }, i) => {
      const keyOf = pairs[i]!(type);
      return (values: Readonly<Row>) => (values[i] === null ? null : keyOf(values[i]!));
    });
    if (parts.length === 1) return parts[0]!;
    return (values) => {
      let joined = '';
      for (const part of parts) {
        const key = part(values);
        if (key === null) return null;
        joined += typeof key === 'string' ? `${key.length}:${key}` : `${key};`;
      }
      return joined;
    };
  };
  return { left: makerFor(lefts), right: makerFor(rights) };
}
