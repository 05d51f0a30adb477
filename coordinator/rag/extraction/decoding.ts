/** From a file's bytes to text. A byte-order mark decides, then what the owner or the file declares, then the bytes. */
import { isAscii, isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import {
  NOT_WESTERN,
  signatureOf,
  UTF8_SEQUENCE,
  unicodeFormOf,
  WESTERN,
} from '../../../shared/collation/file-encodings.js';
import { FileFailure } from './failure.js';

export interface Decoded {
  /** Its lines end in LF. */
  readonly text: string;
  readonly encoding: string;
}

const SAMPLE_CHARS = 64 * 1024;
/** Text has a stray control character at most. Of random bytes, one in ten is one. */
const MAX_CONTROL_SHARE = 0.02;
const CONTROL = /[^\P{Cc}\t\n\r\f]/gu;
/** A saved terminal session is full of these, and is text all the same. */
const COLOUR_CODE = /[^\P{Cc}\t\n\r\f]\[[\d;]{0,32}m/gu;
/** A word that ends in a letter such as É or ß, and then a closing quote or a hard space, is UTF-8 by chance. */
const CHANCE_SEQUENCE = /(?<=[A-Za-z])[\xc8-\xdf][\x85\x91-\x94\xa0\xab\xbb]/g;

/**
 * `stated` is the owner's word, perhaps for a whole bucket, and `declared` the file's own, which an editor may have
 * outdated. So neither counts against bytes that are plainly UTF-8.
 */
export function decode(bytes: Buffer, stated?: string, declared?: string): Decoded {
  const known =
    unicodeFormOf(signatureOf(bytes)) ??
    (isUtf8(bytes) && !isAscii(bytes) ? undefined : stated) ??
    unmarkedUtf16(bytes) ??
    (isUtf8(bytes) ? 'utf-8' : legacy(declared));
  if (known !== undefined && !iconv.encodingExists(known)) throw new FileFailure(`The encoding ${known} is not known`);
  const raw = known === undefined ? bytes.toString('latin1') : iconv.decode(bytes, known);
  refuseBinary(raw, known !== undefined);
  const { text, encoding } = known === undefined ? guess(raw) : { text: raw, encoding: known };
  return {
    text: text
      .replace(/^\ufeff+/, '')
      .replace(/\r+\n?/g, lineEnds)
      .replace(COLOUR_CODE, '')
      .replace(CONTROL, ''),
    encoding,
  };
}

function lineEnds(run: string): string {
  return run.endsWith('\n') ? '\n' : '\n'.repeat(run.length);
}

/** Browsers read Latin-1 as Windows-1252, and pages rely on it. */
function legacy(declared: string | undefined): string | undefined {
  if (declared === undefined || /^utf/i.test(declared) || !iconv.encodingExists(declared)) return undefined;
  return /^(iso-?8859-1|latin-?1|(us-)?ascii)$/i.test(declared) ? WESTERN : declared;
}

/** Whatever the script, spaces and line ends leave zero bytes, nearly all on one side. */
function unmarkedUtf16(bytes: Buffer): string | undefined {
  const sample = bytes.subarray(0, SAMPLE_CHARS);
  const zeros = (side: number) => sample.filter((byte, index) => byte === 0 && index % 2 === side).length;
  if (bytes.length % 2 === 1 || !sample.includes(0)) return undefined;
  const [even, odd] = [zeros(0), zeros(1)];
  if (Math.max(even, odd) < Math.max(sample.length / 50, 10 * Math.min(even, odd), 2)) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

function refuseBinary(raw: string, isDecoded: boolean): void {
  const sample = raw.slice(0, SAMPLE_CHARS).replace(COLOUR_CODE, '');
  const controls = (sample.match(CONTROL) ?? []).filter((character) => isDecoded || character < '\x80').length;
  if (controls > Math.max(1, sample.length * MAX_CONTROL_SHARE)) {
    throw new FileFailure(
      'The file is not text, nor of a supported type: PDF, DOCX, PPTX, HTML, Markdown, CSV or JSON',
    );
  }
}

/** `raw` is bytes, read as Latin-1, that are not all UTF-8. */
function guess(raw: string): Decoded {
  const sequences = new RegExp(`(?:${UTF8_SEQUENCE.source})+`, 'g');
  const rest = raw.replace(CHANCE_SEQUENCE, '\xff ').replace(sequences, '');
  const high = (text: string) => text.replace(/[^\x80-\xff]+/g, '').length;
  const western = (text: string) => iconv.decode(Buffer.from(text, 'latin1'), WESTERN);

  // UTF-8 with a few bytes pasted in from elsewhere, or cut short.
  if (high(rest) < high(raw) / 2 && !NOT_WESTERN.test(rest)) {
    const part = new RegExp(`(${sequences.source})|[\\x80-\\xff]`, 'g');
    const text = raw.replace(part, (bytes, utf8) => (utf8 ? Buffer.from(bytes, 'latin1').toString() : western(bytes)));
    return { text, encoding: 'utf-8' };
  }
  // A run of dashes or of hard spaces is no sign of another script.
  const letters = raw.replace(/([\x80-\xff])\1+/g, '$1');
  if (high(letters.replace(new RegExp(NOT_WESTERN, 'g'), '')) < high(letters) / 2) {
    throw new FileFailure(
      'The file is not UTF-8, UTF-16 or Windows-1252; save it as UTF-8, or name its encoding, such as windows-1251 or shift_jis, in document_processing.encoding',
    );
  }
  return { text: western(raw), encoding: WESTERN };
}
