/** Resolves calls against the registry. */

import { errors } from '../errors/index.js';
import { assert } from '../runtime/assert.js';
import type { Value } from '../values/types.js';
import { call } from './build.js';
import { compile } from './compile.js';
import type { BindSettings } from './context.js';
import type { Binding } from './definition.js';
import type { Expr } from './expr.js';
import { findFunction } from './registry.js';
import { isFixedByParameters } from './traits.js';
import { rewrite } from './tree.js';
import { checkUuidUse } from './typing/uuid.js';

/** `pin` gives a parameter's value, and notes that the plan depends on it. */
export function createBinding(settings: BindSettings, pin: (index: number) => Value): Binding {
  const binding: Binding = {
    settings,

    valueOf(expr) {
      if (!isFixedByParameters(expr)) return undefined;
      const pinned = rewrite(expr, (node): Expr | undefined =>
        node.kind === 'parameter' ? { ...node, kind: 'constant', value: pin(node.index) } : undefined,
      );
      // The expression stays in the plan, and gives its warnings when that runs.
      return compile(pinned)([], { parameters: [], warn() {} });
    },

    call(name, args, unit) {
      const definition = findFunction(name);
      assert(definition, 'a function that is bound is in the registry');
      const [fewest, most] = definition.arity;
      if (args.length < fewest || args.length > most) throw errors.wrongArgumentCount(name);
      const bound = definition.bind({ name, args, unit, binding });
      if ('kind' in bound) return bound;
      checkUuidUse(name, args, bound.args);
      return call(name, bound.args, bound.type, bound);
    },
  };
  return binding;
}
