/** From a file's bytes to text. A byte-order mark decides, then `--encoding`, then the bytes themselves. */
import { isAscii, isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import {
  NOT_WESTERN,
  SIGNATURE_BYTES,
  signatureOf,
  UTF8_SEQUENCE,
  unicodeFormOf,
  WESTERN,
} from '../../shared/collation/file-encodings.js';
import { countLineEnds, ImportError, lookAhead, type Notify, quoted } from './source.js';

const NOT_TEXT: readonly [RegExp, string][] = [
  [/^(504b0304|d0cf11e0)/, 'it is a workbook or an archive; save the sheet as CSV'],
  [/^1f8b/, 'it is compressed; unpack it, or pipe it in and give - as the file'],
];

/** No piece ends between a CR and its LF. A CR that ends the file is dropped. */
export async function* decode(
  bytes: AsyncIterable<Buffer>,
  declared: string | undefined,
  notify: Notify,
): AsyncGenerator<string> {
  const { head, all } = await lookAhead(bytes, SIGNATURE_BYTES);
  const signature = signatureOf(Buffer.concat(head));
  const complaint = NOT_TEXT.find(([pattern]) => pattern.test(signature))?.[1];
  if (complaint) throw new ImportError(complaint);

  const encoding = unicodeFormOf(signature) ?? declared;
  const isUtf8OrUnknown = encoding === undefined || /^utf-?8$/i.test(encoding);
  const decoder: Decoder = isUtf8OrUnknown
    ? new Utf8OrWestern(encoding === undefined, notify)
    : strictDecoder(encoding);
  let line = 1;
  let isFirst = true;
  let carriageReturn = '';
  for await (const chunk of isUtf8OrUnknown ? wholeCharacters(all) : all) {
    const decoded: string = carriageReturn + decoder.write(chunk, line);
    carriageReturn = decoded.endsWith('\r') ? '\r' : '';
    const text = decoded.slice(0, decoded.length - carriageReturn.length);
    line += countLineEnds(text);
    yield isFirst ? text.replace(/^\ufeff+/, '') : text;
    isFirst &&= text === '';
  }
  if (decoder.end?.()) throw new ImportError('the file ends in the middle of a character', line);
}

interface Decoder {
  /** `line` is where the chunk starts. */
  write(chunk: Buffer, line: number): string;
  /** Whatever was left unfinished. */
  end?(): string | undefined;
}

function strictDecoder(encoding: string): Decoder {
  if (!iconv.encodingExists(encoding)) throw new ImportError(`--encoding ${encoding} is not a known encoding`);
  const decoder = iconv.getDecoder(encoding);
  return {
    write(chunk, line) {
      const text = decoder.write(chunk);
      const bad = /^utf/i.test(encoding) ? -1 : text.indexOf('\ufffd');
      if (bad < 0) return text;
      throw new ImportError(`it is not ${encoding}; check --encoding`, line + countLineEnds(text.slice(0, bad)));
    },
    end: () => decoder.end(),
  };
}

/** Cuts where no UTF-8 character is split. */
async function* wholeCharacters(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const bytes = Buffer.concat([rest, chunk]);
    const end = bytes.findLastIndex((byte) => byte < 0x80) + 1;
    rest = bytes.subarray(end);
    yield bytes.subarray(0, end);
  }
  yield rest;
}

/** ASCII is the same in both, so the first other byte decides. The rest of the file must bear that out. */
class Utf8OrWestern implements Decoder {
  private found: 'utf-8' | typeof WESTERN | undefined;

  constructor(
    mayBeWestern: boolean,
    private readonly notify: Notify,
  ) {
    this.found = mayBeWestern ? undefined : 'utf-8';
  }

  write(chunk: Buffer, line: number): string {
    if (isAscii(chunk)) return chunk.toString('latin1');
    if (this.found !== WESTERN && isUtf8(chunk)) {
      this.found = 'utf-8';
      return chunk.toString();
    }
    const raw = chunk.toString('latin1');
    const lineAt = (text: string, index: number) => line + countLineEnds(text.slice(0, index));
    if (this.isMixed(raw)) {
      const text = chunk.toString();
      const where = lineAt(text, text.search(this.found === WESTERN ? /[^\p{ASCII}\ufffd]/u : /\ufffd/));
      throw new ImportError(
        'the file is only in part UTF-8; retype the line, or name its encoding with --encoding',
        where,
      );
    }
    const foreign = raw.search(NOT_WESTERN);
    if (foreign >= 0) {
      const advice = 'name its encoding with --encoding, such as windows-1251, gbk or shift_jis';
      throw new ImportError(`it is not UTF-8; ${advice}`, lineAt(raw, foreign));
    }
    const text = iconv.decode(chunk, WESTERN);
    if (!this.found) {
      const word = /\w{0,20}\P{ASCII}[\p{L}]{0,20}/u.exec(text)!;
      const reading = `reading it as Windows-1252, with ${quoted(word[0])} on line ${lineAt(text, word.index)}`;
      this.notify(`The file is not UTF-8; ${reading}. If that looks wrong, give --encoding.`);
    }
    this.found = WESTERN;
    return text;
  }

  /** Text in an East Asian code page has UTF-8 sequences by chance, among long runs of other bytes. */
  private isMixed(raw: string): boolean {
    const withoutUtf8 = raw.replace(new RegExp(UTF8_SEQUENCE, 'g'), '');
    return this.found === 'utf-8' || (withoutUtf8 !== raw && !NOT_WESTERN.test(withoutUtf8));
  }
}
