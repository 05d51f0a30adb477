/** How a request says to read and to cut documents, and what that comes to on this server. */
import { type Static, type TObject, Type } from '@sinclair/typebox';
import { limits } from '../../../shared/limits.js';
import { httpErrors } from '../../http/errors.js';
import { fields, oneOf, optional } from '../../http/schemas.js';
import type { Chunking } from '../chunking/split.js';
import type { Rag } from '../context.js';
import { LLAMAPARSE_PRESETS, type LlamaParseSettings } from './settings.js';

const refused = () => optional(Type.Boolean({ description: 'Not built: true is refused' }));

export const DocumentProcessing = fields({
  processor_type: optional(oneOf(['base', 'layout_aware_standard', 'layout_aware_advanced'])),
  enable_table_extraction: optional(Type.Boolean()),
  table_structure_mode: optional(oneOf(['accurate', 'fast'], { description: 'Both mean the one built-in method' })),
  llamaparse_preset: optional(oneOf(LLAMAPARSE_PRESETS)),
  encoding: optional(Type.String({ maxLength: 40, description: 'Of text files with no byte-order mark' })),
  enable_ocr: refused(),
  ocr_provider: optional(oneOf(['rapidocr', 'tesseract', 'easyocr', 'surya'], { description: 'Only with enable_ocr' })),
  enable_code_enrichment: refused(),
  enable_formula_enrichment: refused(),
  enable_ray: refused(),
});

const NOT_BUILT = [
  ['enable_ocr', 'layout_aware_advanced reads scans'],
  ['enable_code_enrichment', 'code is kept as text'],
  ['enable_formula_enrichment', 'formulas are kept as text'],
  ['enable_ray', 'every coordinator shares the work as it is'],
] as const;

/** Equal options give equal JSON. */
export interface Processing {
  readonly markdown: boolean;
  readonly tables: boolean;
  readonly encoding?: string | undefined;
  /** Set if LlamaParse is to read the file. */
  readonly preset?: LlamaParseSettings['preset'] | undefined;
}

export const PLAIN_TEXT: Processing = { markdown: false, tables: true };

export function processingOf(rag: Rag, options: Static<typeof DocumentProcessing>): Processing {
  for (const [option, instead] of NOT_BUILT) if (options[option]) throw httpErrors.notSupported(option, instead);
  const type = options.processor_type ?? 'base';
  const llamaParse = type === 'layout_aware_advanced' ? requireLlamaParse(rag) : undefined;
  return {
    markdown: type !== 'base',
    tables: options.enable_table_extraction ?? true,
    encoding: options.encoding ?? undefined,
    preset: llamaParse && (options.llamaparse_preset ?? llamaParse.preset),
  };
}

export function requireLlamaParse({ settings }: Rag): LlamaParseSettings {
  const { llamaParse } = settings.ingestion;
  if (!llamaParse) throw httpErrors.unavailable('layout_aware_advanced calls LlamaParse. Set LLAMA_CLOUD_API_KEY');
  return llamaParse;
}

export const CHUNKING_FIELDS = {
  chunking_method: optional(oneOf(['recursive', 'sentence', 'token', 'semantic'])),
  chunk_size: optional(
    Type.Integer({
      minimum: limits.minChunkSize,
      maximum: limits.maxChunkSize,
      description: 'In tokens for the token method, and otherwise in characters',
    }),
  ),
  chunk_overlap: optional(Type.Integer({ minimum: 0 })),
  threshold: optional(
    Type.Number({
      minimum: 0,
      maximum: 1,
      description: 'The cosine similarity at which the semantic method joins sentences',
    }),
  ),
};

/** Equal options give equal JSON. The default overlap shrinks with a size below the default. */
export function chunkingOf({ settings }: Rag, options: Static<TObject<typeof CHUNKING_FIELDS>>): Chunking {
  const { chunkSize, chunkOverlap } = settings.ingestion;
  const method = options.chunking_method ?? 'recursive';
  const size = options.chunk_size ?? chunkSize;
  if (method === 'semantic') return { method, size, overlap: 0, threshold: options.threshold ?? undefined };
  const overlap = options.chunk_overlap ?? Math.min(chunkOverlap, Math.floor((size * chunkOverlap) / chunkSize));
  if (overlap >= size) throw httpErrors.invalid(`chunk_overlap must be less than chunk_size, which is ${size}`);
  return { method, size, overlap };
}
