import { hashKey } from '../../../shared/codec/keys.js';
import { type Expr, isVolatile, sameExpr } from '../../../shared/expression/index.js';

/** Two calls of a volatile function differ, however alike they look. */
export function sameValue(a: Expr, b: Expr): boolean {
  return a === b || (sameExpr(a, b) && !isVolatile(a));
}

/** A map in which keys match by `sameValue`. It keeps binding linear in a query with thousands of items. */
export class ExprMap<Item> {
  private readonly byIdentity = new Map<Expr, Item>();
  private readonly byHash = new Map<number, Expr[]>();
  private readonly hashes = new Map<Expr, number>();

  get(expr: Expr): Item | undefined {
    if (this.byIdentity.size === 0) return undefined;
    const key = this.byIdentity.has(expr)
      ? expr
      : this.byHash.get(this.hash(expr))?.find((each) => sameExpr(each, expr));
    return key && this.byIdentity.get(key);
  }

  /** Returns false, and changes nothing, if the key is there already. */
  add(expr: Expr, item: Item): boolean {
    if (this.get(expr) !== undefined) return false;
    this.byIdentity.set(expr, item);
    if (isVolatile(expr)) return true;
    const hash = this.hash(expr);
    const alike = this.byHash.get(hash);
    if (alike) alike.push(expr);
    else this.byHash.set(hash, [expr]);
    return true;
  }

  private hash(expr: Expr): number {
    if (expr.kind === 'column') return expr.slot;
    if (expr.kind === 'parameter') return ~expr.index;
    let hash = this.hashes.get(expr);
    if (hash === undefined) {
      hash =
        expr.kind === 'constant'
          ? hashKey(Buffer.isBuffer(expr.value) ? expr.value.toString('latin1') : String(expr.value))
          : expr.args.reduce((sum, arg) => Math.imul(sum, 65_599) ^ this.hash(arg), hashKey(expr.name + expr.option));
      this.hashes.set(expr, hash);
    }
    return hash;
  }
}
