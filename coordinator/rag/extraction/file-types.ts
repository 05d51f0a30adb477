/** The formats that can be read, and the names that announce them. */

export const CONTENT_TYPES = {
  pdf: 'application/pdf',
  docx: 'application/vnd.openxmlformats-officedocument.wordprocessingml.document',
  pptx: 'application/vnd.openxmlformats-officedocument.presentationml.presentation',
  html: 'text/html',
  markdown: 'text/markdown',
  csv: 'text/csv',
  json: 'application/json',
  text: 'text/plain',
} as const;

export type Format = keyof typeof CONTENT_TYPES;

const FORMATS = new Map<string, Format>([
  ['.pdf', 'pdf'],
  ['.docx', 'docx'],
  ['.pptx', 'pptx'],
  ['.html', 'html'],
  ['.htm', 'html'],
  ['.md', 'markdown'],
  ['.markdown', 'markdown'],
  ['.csv', 'csv'],
  ['.tsv', 'csv'],
  ['.json', 'json'],
  ['.jsonl', 'json'],
  ['.txt', 'text'],
]);

export const SUPPORTED_EXTENSIONS: readonly string[] = [...FORMATS.keys()];

/** `extensions` may be in any case, with or without their dots. */
export function hasExtension(name: string, extensions: readonly string[]): boolean {
  const lower = name.trimEnd().toLowerCase();
  return extensions.some((extension) => lower.endsWith(`.${extension.toLowerCase().replace(/^\*?\./, '')}`));
}

export function formatByName(name: string): Format | undefined {
  return FORMATS.get(name.slice(name.lastIndexOf('.')).trimEnd().toLowerCase());
}

/** What to call a file until it has been read. */
export function contentTypeByName(name: string): string {
  const format = formatByName(name);
  return format ? CONTENT_TYPES[format] : 'application/octet-stream';
}
