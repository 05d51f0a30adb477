/** Fields that several requests share. */
import { Type } from '@sinclair/typebox';
import { limits } from '../../../shared/limits.js';
import { Id, JsonObject, optional } from '../../http/schemas.js';

export const Query = Type.String({ minLength: 1, maxLength: limits.queryChars });
export const DocumentIds = Type.Array(Id, { maxItems: limits.documentsPerRequest });
export const MetadataFilter = optional({
  ...JsonObject,
  description: 'Over the metadata of chunks',
  examples: [{ page_number: { $lte: 3 } }],
});

export function topK(byDefault?: number) {
  return Type.Integer({ minimum: 1, maximum: limits.hitsPerSearch, ...(byDefault && { default: byDefault }) });
}

export const RERANKER_OPTIONS = {
  model_type: optional(Type.String({ maxLength: 100, description: '`cohere`, or `hybrid` to mix in TF-IDF' })),
  model_name: optional(Type.String({ maxLength: 200, description: 'By default RERANKING_MODEL_NAME' })),
};
