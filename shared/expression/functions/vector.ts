/** The VEC_ functions. To them, a vector is any binary string of packed float32 values. */
import { errors, SqlError } from '../../errors/index.js';
import { limits } from '../../limits.js';
import { formatFloat } from '../../values/numbers.js';
import { BYTES_PER_DIMENSION, binaryOfLength, COMPUTED_DOUBLE, typeName } from '../../values/type-facts.js';
import { cosineDistance, dotDistance, euclideanDistance } from '../../vector/distance.js';
import type { Family, FunctionDefinition } from '../definition.js';
import { arg, type Parameter } from '../parameters.js';
import { lengthOf, scalar, stringOf } from '../scalar.js';
import { packetLimit, sizeGuard } from './results.js';
import { parseVector } from './vector-text.js';

/** The text of a component with its comma, such as `-1.23457e-16,`, is seldom longer. */
const CHARS_PER_DIMENSION = 13;

/** Text is refused: a distance to `'[1,2]'` would silently be NULL. */
function vectorFor(operation: string): Parameter<Buffer> {
  return {
    accept(operand) {
      const { kind } = operand.type;
      if (kind === 'vector' || kind === 'binary' || kind === 'null') return operand;
      throw errors.illegalArgumentType(typeName(operand.type), operation);
    },
  };
}

function distance(operation: string, measure: (a: Buffer, b: Buffer) => number): FunctionDefinition {
  return scalar({
    takes: [vectorFor(operation), vectorFor(operation)],
    returns: COMPUTED_DOUBLE,
    nullable: true,
    run(a, b) {
      if (a.length !== b.length || a.length % BYTES_PER_DIMENSION !== 0) return null;
      const result = measure(a, b);
      return Number.isFinite(result) ? result : null;
    },
  });
}

function componentText(component: number): string {
  if (Number.isFinite(component)) return formatFloat(component);
  return Number.isNaN(component) ? 'NaN' : component > 0 ? 'Inf' : '-Inf';
}

export const vectorFunctions: Family = {
  vec_distance_euclidean: distance('VEC_DISTANCE_EUCLIDEAN', euclideanDistance),
  vec_distance_cosine: distance('VEC_DISTANCE_COSINE', cosineDistance),
  vec_distance_dot: distance('VEC_DISTANCE_DOT', dotDistance),
  vec_fromtext: scalar({
    takes: [arg.characters],
    returns: (site) => binaryOfLength(Math.max(1, Math.floor((lengthOf(site, 0) - 1) / 2)) * BYTES_PER_DIMENSION),
    prepare: () => (context, text) => {
      const parsed = parseVector(text);
      if (!(parsed instanceof SqlError)) return parsed;
      context.warn(parsed);
      return null;
    },
  }),
  vec_totext: scalar({
    takes: [vectorFor('VEC_ToText')],
    returns: stringOf((site) => Math.floor(lengthOf(site, 0) / BYTES_PER_DIMENSION) * CHARS_PER_DIMENSION + 2),
    option: packetLimit,
    prepare(call) {
      const guard = sizeGuard(call);
      return (context, bytes) => {
        const dimensions = bytes.length / BYTES_PER_DIMENSION;
        if (!Number.isInteger(dimensions) || dimensions > limits.vectorDimensions) {
          context.warn(errors.invalidVectorBytes());
          return null;
        }
        const component = (_: unknown, position: number) =>
          componentText(bytes.readFloatLE(position * BYTES_PER_DIMENSION));
        const text = `[${Array.from({ length: dimensions }, component)}]`;
        return guard.allows(text.length, context) ? text : null;
      };
    },
  }),
};
