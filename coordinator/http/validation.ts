/** Checks requests against their schemas, and fills in defaults. */
import type { Static, TSchema } from '@sinclair/typebox';
import { Ajv, type ErrorObject } from 'ajv';
import { limits } from '../../shared/limits.js';
import { httpErrors } from './errors.js';

/** JSON must have the right types as it stands. In a path or a query string, everything starts as text. */
const validators = {
  json: new Ajv({ useDefaults: true, allowUnionTypes: true }),
  text: new Ajv({ useDefaults: true, allowUnionTypes: true, coerceTypes: true }),
};

/** Returns `value` with its defaults, or throws a 422 that names the field below `name`. */
export function validated<Schema extends TSchema>(
  schema: Schema,
  value: unknown,
  name: string,
  encoding: keyof typeof validators = 'json',
): Static<Schema> {
  // This pass only converts. Alone, it would let `1e999` through as an integer within any bounds.
  if (encoding === 'text') validators.text.compile(schema)(value);
  const validate = validators.json.compile(schema);
  if (validate(value)) return value;
  throw httpErrors.invalid(describe(validate.errors![0]!, name));
}

/** For a form field that holds JSON. */
export function validatedJson<Schema extends TSchema>(schema: Schema, text: string, name: string): Static<Schema> {
  return validated(schema, parseJson(text, name), name);
}

export function conforms<Schema extends TSchema>(schema: Schema, value: unknown): value is Static<Schema> {
  return validators.json.compile(schema)(value);
}

/** The message never quotes the text, which may hold a password. What is returned is safe to walk by recursion. */
export function parseJson(text: string, name: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw httpErrors.invalid(`${name} is not valid JSON`);
  }
  if (isDeeper(value, limits.httpJsonDepth)) throw httpErrors.invalid(`${name} is nested too deeply`);
  return value;
}

function isDeeper(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return depth === 0 || Object.values(value).some((member) => isDeeper(member, depth - 1));
}

function describe({ instancePath, keyword, message, params }: ErrorObject, name: string): string {
  const place = name + instancePath.replaceAll('/', '.');
  if (keyword === 'additionalProperties') return `${place}.${params.additionalProperty} is not supported`;
  if (keyword === 'enum') return `${place} must be one of: ${params.allowedValues.join(', ')}`;
  return `${place} ${message}`;
}
