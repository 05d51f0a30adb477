/** Functions that stand for other expressions, or do next to nothing. */
import { errors } from '../../errors/index.js';
import { INT, LONGBLOB, varchar } from '../../values/type-facts.js';
import { constant } from '../build.js';
import { type Family, type FunctionDefinition, shorthand } from '../definition.js';
import type { Expr } from '../expr.js';
import { arg, orNull } from '../parameters.js';
import { scalar } from '../scalar.js';
import { isFixedByParameters } from '../traits.js';

const EMPTY = constant('', varchar(0, 'ascii_general_ci'));

/**
 * In Oracle the empty string is NULL. So a result that is empty becomes NULL, and from `firstOptional` on, an argument
 * that is NULL counts as empty.
 */
function asInOracle(name: string, arity: FunctionDefinition['arity'], firstOptional = Infinity): FunctionDefinition {
  return shorthand(arity, ({ args, binding }) => {
    const orEmpty = (each: Expr, position: number) =>
      position < firstOptional ? each : binding.call('ifnull', [each, EMPTY]);
    return binding.call('null_if_empty', [binding.call(name, args.map(orEmpty))]);
  });
}

export const miscellaneousOperators: Family = {
  /** An attribute of a PL/SQL cursor, after whether that is open. */
  of_open_cursor: {
    arity: [2, 2],
    bind: ({ args }) => ({ args, type: args[1]!.type, nullable: true }),
    compile:
      (_call, [isOpen, attribute]) =>
      (row, context) => {
        if (!isOpen!(row, context)) throw errors.cursorIsClosed();
        return attribute!(row, context);
      },
  },
  null_if_empty: {
    arity: [1, 1],
    bind: ({ args }) => ({ args, type: args[0]!.type, nullable: true, coercibility: args[0]!.coercibility }),
    compile:
      (_call, [operand]) =>
      (row, context) => {
        const value = operand!(row, context) as string | Buffer | null;
        return value?.length ? value : null;
      },
  },
};

export const miscellaneousFunctions: Family = {
  last_value: {
    arity: [1, Infinity],
    bind({ args }) {
      const { type, nullable, coercibility } = args.at(-1)!;
      return { args, type, nullable, coercibility };
    },
    compile: (_call, args) => (row, context) => args.map((each) => each(row, context)).at(-1)!,
  },
  name_const: shorthand([2, 2], ({ args }) => {
    if (!args.every(isFixedByParameters)) throw errors.wrongArguments('NAME_CONST');
    return args[1]!;
  }),
  /** No client may read a node's files, so it answers as MariaDB does to one without the FILE privilege. */
  load_file: scalar({ takes: [orNull(arg.characters)], returns: LONGBLOB, run: () => null }),
  replace_oracle: asInOracle('replace', [3, 3], 1),
  lpad_oracle: asInOracle('lpad', [2, 3]),
  rpad_oracle: asInOracle('rpad', [2, 3]),
  ltrim_oracle: asInOracle('ltrim', [1, 2]),
  rtrim_oracle: asInOracle('rtrim', [1, 2]),
  trim_oracle: asInOracle('trim', [1, 2]),
  substr_oracle: shorthand([2, 3], ({ args, binding }) => {
    // Position 0 is position 1.
    const position = binding.call('decode_oracle', [args[1]!, constant(0, INT), constant(1, INT), args[1]!]);
    return binding.call('null_if_empty', [binding.call('substr', args.with(1, position))]);
  }),
};
