/** Building blocks for the schemas of requests and replies. */
import { type SchemaOptions, type Static, type TProperties, type TSchema, Type } from '@sinclair/typebox';

/** An object of a request. A field that it does not list is refused by name, never ignored. */
export function fields<Properties extends TProperties>(properties: Properties, options: SchemaOptions = {}) {
  const schema = Type.Object(properties, { additionalProperties: false, ...options });
  // Validation fills a default in, so the handler's type has the field although a client may leave it out.
  const required = (schema.required as string[] | undefined)?.filter((name) => properties[name]!.default === undefined);
  return Object.assign(schema, { required: required ?? [] });
}

export function oneOf<const Name extends string>(names: readonly Name[], options: SchemaOptions = {}) {
  return Type.Unsafe<Name>({ type: 'string', enum: names, ...options });
}

/** `schema` must have a single `type`. */
export function nullable<Schema extends TSchema>(schema: Schema) {
  const choices = schema.enum ? { enum: [...schema.enum, null] } : {};
  return Type.Unsafe<Static<Schema> | null>({ ...schema, ...choices, type: [schema.type, 'null'] });
}

/** A field that a client may leave out or, as generated clients do, send as null. */
export function optional<Schema extends TSchema>(schema: Schema) {
  return Type.Optional(nullable(schema));
}

export const Id = Type.Integer({ minimum: 0, maximum: Number.MAX_SAFE_INTEGER });
export const JsonObject = Type.Unsafe<Record<string, unknown>>({ type: 'object', additionalProperties: true });
export const Timestamp = Type.String({ description: 'ISO 8601, in UTC' });
