/** The numbered keys of DES_ENCRYPT and DES_DECRYPT. No message quotes the file, since any line may hold a key. */
import { readFile } from 'node:fs/promises';
import { type DesKeys, deriveDesKey } from '../../shared/crypto/des.js';
import { errors, type SqlError } from '../../shared/errors/index.js';

/** The bytes at the end of a line that MariaDB leaves out of a key: those that Latin-1 does not print. */
const UNPRINTED = /[^!-~\x80\x82-\x8c\x8e\x91-\x9c\x9e\x9f\xa1-\xff]+$/;

/** One character for each byte. A key is bytes, so only what has a byte-order mark is recoded, to UTF-8. */
function bytesOf(file: Buffer): string {
  const mark = file.toString('hex', 0, 2);
  const encoding = mark === 'fffe' ? 'utf-16le' : mark === 'feff' ? 'utf-16be' : undefined;
  const bytes = encoding ? Buffer.from(new TextDecoder(encoding).decode(file)) : file;
  return bytes.toString('latin1').replace(/^(\xef\xbb\xbf)+/, '');
}

/** In the order of the file. `warn` hears of keys that would change if an editor saved it in another encoding. */
export function parseDesKeys(file: Buffer, warn: (cause: string) => void): Map<number, Buffer> {
  const keys = new Map<number, Buffer>();
  const lines = bytesOf(file).split(/\r\n|\r|\n/);
  for (const [index, written] of lines.entries()) {
    const line = written.replace(UNPRINTED, '').replace(/^[ \t]+/, '');
    if (line === '' || line.startsWith('#')) continue;
    const [, number, phrase] = /^(\d)[ \t]+([^\0]+)$/.exec(line) ?? [];
    if (!phrase) throw new Error(`line ${index + 1} is not a digit, a space and a key`);
    if (keys.has(Number(number))) throw new Error(`line ${index + 1} gives key ${number} a second time`);
    if (/\P{ASCII}/u.test(phrase)) warn(`the key on line ${index + 1} is not ASCII, and so depends on the encoding`);
    keys.set(Number(number), deriveDesKey(Buffer.from(phrase, 'latin1')));
  }
  if (keys.size === 0) throw new Error('it holds no key');
  return keys;
}

export class DesKeyFile implements DesKeys {
  private keys = new Map<number, Buffer>();

  /** It has no keys until `load`, and none at all without a path. */
  constructor(private readonly path?: string) {}

  get defaultNumber(): number {
    const [first = 0] = this.keys.keys();
    return first;
  }

  key(number: number): Buffer | undefined {
    return this.keys.get(number);
  }

  /** If it fails, the keys stay as they were. */
  async load(warn: (warning: SqlError) => void): Promise<void> {
    const { path } = this;
    if (path === undefined) return;
    try {
      this.keys = parseDesKeys(await readFile(path), (cause) => warn(errors.badDesKeyFile(path, cause)));
    } catch (error) {
      throw errors.badDesKeyFile(path, (error as Error).message);
    }
  }
}
