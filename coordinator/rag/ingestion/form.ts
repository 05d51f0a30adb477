/** Multipart requests. */
import { type Static, type TObject, Type } from '@sinclair/typebox';
import type { FastifyRequest } from 'fastify';
import { limits } from '../../../shared/limits.js';
import { HttpError, httpErrors } from '../../http/errors.js';
import { validated, validatedJson } from '../../http/validation.js';

const FILE_FIELDS = new Set(['files', 'file']);

/** For /docs. */
export function withFiles({ properties }: TObject): TObject {
  const files = Type.Array(Type.String({ format: 'binary' }), { description: 'Also accepted as `file`' });
  return Type.Partial(Type.Object({ files, ...properties }));
}

/** Hands over each file as it comes, and returns the other fields. Those that `schema` does not call text are JSON. */
export async function readForm<Schema extends TObject>(
  request: FastifyRequest,
  schema: Schema,
  maxFileBytes: number,
  receive: (name: string, content: AsyncIterable<Buffer>) => Promise<void>,
): Promise<Static<Schema>> {
  const form = new Map<string, unknown>();
  // The parser cuts a file off at its limit, so that lies just above the receiver's.
  const bounds = { fileSize: maxFileBytes + 1, files: limits.filesPerRequest, parts: 2 * limits.filesPerRequest };
  for await (const part of blamingTheClient(request.parts({ limits: bounds }))) {
    const { fieldname: name } = part;
    if (part.type === 'file') {
      if (!FILE_FIELDS.has(name)) throw httpErrors.invalid(`${name} cannot be a file: send files in the field files`);
      await receive(part.filename ?? '', blamingTheClient(part.file));
      continue;
    }
    const field = Object.hasOwn(schema.properties, name) ? schema.properties[name] : undefined;
    // A browser also sends the fields that were left empty.
    if (part.value === '') continue;
    if (!field) throw httpErrors.invalid(FILE_FIELDS.has(name) ? `${name} must be a file` : `${name} is not supported`);
    if (form.has(name)) throw httpErrors.invalid(`${name} is given twice`);
    if (part.valueTruncated) throw httpErrors.tooLarge(`${name} is too long`);
    const isJson = typeof part.value === 'string' && ![field.type].flat().includes('string');
    form.set(name, isJson ? validatedJson(field, part.value as string, name) : part.value);
  }
  return validated(schema, Object.fromEntries(form), 'form');
}

async function* blamingTheClient<Item>(items: AsyncIterable<Item>): AsyncGenerator<Item> {
  try {
    yield* items;
  } catch (error) {
    const { statusCode, message } = error as Error & { statusCode?: number };
    throw new HttpError(statusCode === 413 ? 413 : 400, `The form cannot be read: ${message}`);
  }
}
