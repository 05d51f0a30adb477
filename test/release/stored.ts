/** The stored data directories of format 1: how they are packed, and the scripts that fill and read them. */
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { brotliCompressSync, brotliDecompressSync, constants } from 'node:zlib';
import { Client } from '../golden/client.js';
import { parseSteps } from '../golden/script.js';

export const FOLDER = 'test/release/version-1';
export const ANSWERS = join(FOLDER, 'answers.out');
const LOCK_FILE = /(^|\/)lock\.mdb$|-lock$/;
/** A window of 16 MiB finds what the replicas have in common. */
const COMPRESSION = { params: { [constants.BROTLI_PARAM_LGWIN]: 24, [constants.BROTLI_PARAM_QUALITY]: 9 } };

function archivePath(name: string): string {
  return join(FOLDER, `${name}.br`);
}

/** An archive is a line of JSON that gives each file's path and length, and then their bytes. */
export function pack(name: string, root: string): void {
  const paths = readdirSync(root, { recursive: true, encoding: 'utf8' })
    .filter((path) => statSync(join(root, path)).isFile() && !LOCK_FILE.test(path))
    .sort();
  const files = paths.map((path) => readFileSync(join(root, path)));
  const listing = JSON.stringify(paths.map((path, index) => [path, files[index].length]));
  writeFileSync(
    archivePath(name),
    brotliCompressSync(Buffer.concat([Buffer.from(`${listing}\n`), ...files]), COMPRESSION),
  );
}

export function unpack(name: string, root: string): void {
  const bytes = brotliDecompressSync(readFileSync(archivePath(name)));
  let offset = bytes.indexOf('\n') + 1;
  for (const [path, length] of JSON.parse(bytes.toString('utf8', 0, offset))) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), bytes.subarray(offset, offset + length));
    offset += length;
  }
}

/** Runs one of the folder's scripts, and returns each statement with its answer. */
export async function transcriptOf(script: 'content' | 'checks', url: string): Promise<string> {
  const path = join(FOLDER, `${script}.sql`);
  const sessions = new Map([['A', await Client.open(url)]]);
  const lines: string[] = [];
  try {
    for (const step of parseSteps(readFileSync(path, 'utf8'), path)) {
      if (step.kind === 'login') {
        sessions.set(step.session, await Client.open(url.replace('root', `${step.user}:${step.password}`)));
      } else if (step.kind === 'statement') {
        const answer = await sessions.get(step.session).answer(step);
        lines.push(`> ${step.sql.split('\n')[0]}`, ...answer.map((line) => `  ${line}`));
      }
    }
  } finally {
    for (const client of sessions.values()) client.close();
  }
  return `${lines.join('\n')}\n`;
}
