/**
 * Records from JSON objects, one to a line or in an array. `JSON.parse` checks each object, but its members are taken
 * from the text, since a double would lose the last digits of a BIGINT or a DECIMAL.
 */
import { limits } from '../../shared/limits.js';
import { type Field, ImportError, type ImportOptions, isSkipped, quoted, type SourceRecord } from './source.js';

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** Finds the objects in text that arrives in pieces. */
class ObjectScanner {
  private line = 1;
  private previous = '';
  private inArray = false;

  /** Of the object being read. */
  private startLine = 0;
  private text = '';
  /** Where its own colons and commas are. */
  private marks: number[] = [];
  private depth = 0;
  private inString = false;
  private isEscaped = false;

  constructor(private readonly options: ImportOptions) {}

  *scan(chunk: string): Generator<SourceRecord> {
    let start = 0;
    for (let at = 0; at < chunk.length; at++) {
      const character = chunk[at]!;
      if (character === '\r' || (character === '\n' && this.previous !== '\r')) this.line++;
      this.previous = character;
      if (this.depth === 0) {
        if (!this.startsObject(character, chunk, at)) continue;
        start = at;
        this.startLine = this.line;
      }
      if (this.closesObject(character, this.text.length + at - start)) yield this.finish(chunk.slice(start, at + 1));
    }
    if (this.depth > 0) this.text += chunk.slice(start);
    if (this.text.length > limits.fileLineBytes) throw this.unclosed();
  }

  end(): void {
    if (this.depth > 0) throw this.unclosed();
    if (this.inArray) throw new ImportError('the array is never closed; the file may have been cut short', this.line);
  }

  private unclosed(): ImportError {
    return new ImportError('the object that starts here is never closed', this.startLine);
  }

  private startsObject(character: string, chunk: string, at: number): boolean {
    if (isSkipped(this.line, this.options) || /[\s,]/.test(character)) return false;
    if (character === '{') return true;
    if (character !== (this.inArray ? ']' : '[')) {
      const found = quoted(/.*/y.exec(chunk.slice(at))![0]);
      throw new ImportError(`${found} is not a JSON object; remove it, or give --skip-lines ${this.line}`, this.line);
    }
    this.inArray = !this.inArray;
    return false;
  }

  private closesObject(character: string, offset: number): boolean {
    if (this.inString) {
      this.inString = this.isEscaped || character !== '"';
      this.isEscaped = !this.isEscaped && character === '\\';
    } else if (character === '"') this.inString = true;
    else if (character === '{' || character === '[') this.depth++;
    else if (character === '}' || character === ']') return --this.depth === 0;
    else if (this.depth === 1 && (character === ':' || character === ',')) this.marks.push(offset);
    return false;
  }

  private finish(tail: string): SourceRecord {
    const text = this.text + tail;
    const edges = [0, ...this.marks, text.length - 1];
    this.text = '';
    this.marks = [];
    const part = (index: number) => text.slice(edges[index]! + 1, edges[index + 1]).trim();
    const isWellFormed = isJson(text);
    const names: string[] = [];
    const fields: Field[] = [];
    for (let index = 0; index + 2 < edges.length; index += 2) {
      const [name, json] = [part(index), part(index + 1)];
      if (!isWellFormed && !isJson(`{${name}:${json}}`)) {
        throw new ImportError(
          `${quoted(json)} or its name is not valid JSON`,
          this.startLine,
          name.replaceAll('"', ''),
        );
      }
      names.push(JSON.parse(name));
      fields.push(json === 'null' || json.startsWith('"') ? JSON.parse(json) : { json });
    }
    if (!isWellFormed) throw new ImportError('the object has a stray comma, colon or bracket', this.startLine);
    return { line: this.startLine, names, fields };
  }
}

/** Whether the start of a file is JSON, though perhaps under a comment. */
export function looksLikeJson(sample: string): boolean {
  return /^(\s*(\/\/|```).*)?\s*(\[\s*)?(\{\s*["}]|\]\s*$)/.test(sample);
}

export async function* readJson(text: AsyncIterable<string>, options: ImportOptions): AsyncGenerator<SourceRecord> {
  const scanner = new ObjectScanner(options);
  for await (const chunk of text) yield* scanner.scan(chunk);
  scanner.end();
}
