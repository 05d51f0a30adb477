/**
 * Character sets and collations, by MariaDB's names and ids.
 *
 * A collation turns text into weights and compares those. Under `utf8mb4_uca1400_ai_ci`, `Straße` and `STRASSE` have
 * the same weights, so they are equal, are one group, and collide in a unique index. The `as` and `cs` variants break
 * such ties with further levels of weights, for accents and for case.
 *
 * Indexes store sort keys, so weights must never change. They come from the files in tables/, not from the runtime's
 * ICU, which changes with each Node release. The `uca` tables hold the default weights of the Unicode Collation
 * Algorithm (UTS #10), © Unicode, Inc. Tailorings for particular languages are left out.
 */
import { assert } from '../runtime/assert.js';
import { ascii, binary, type Charset, latin1, utf8mb3, utf8mb4 } from './charsets.js';
import { CODE_POINTS, Collation } from './collation.js';

export type { Charset, Collation };

export const DEFAULT_COLLATION = utf8mb4.defaultCollation;

/** A NO PAD collation's id is this much above its padded twin's, except in the uca1400 family. */
const NO_PAD_ID_OFFSET = 1024;

/** In order of id. */
const UCA1400_TABLES = {
  ai_ci: ['uca1400-letters'],
  ai_cs: ['uca1400-letters', 'uca1400-case'],
  as_ci: ['uca1400-letters', 'uca1400-accents'],
  as_cs: ['uca1400-letters', 'uca1400-accents', 'uca1400-case'],
};

function uca1400Family(charset: Charset, firstId: number): Collation[] {
  return ['', 'nopad_']
    .flatMap((pad) => Object.entries(UCA1400_TABLES).map(([suffix, tables]) => ({ pad, suffix, tables })))
    .map(
      ({ pad, suffix, tables }, index) =>
        new Collation(`${charset.name}_uca1400_${pad}${suffix}`, firstId + index, charset, pad === '', tables),
    );
}

function withNoPadTwin(charset: Charset, suffix: string, id: number, table: string): Collation[] {
  const name = `${charset.name}_${suffix}`;
  return [
    new Collation(name, id, charset, true, [table]),
    new Collation(name.replace(/_(ci|bin)$/, '_nopad_$1'), id + NO_PAD_ID_OFFSET, charset, false, [table]),
  ];
}

const CHARSETS: readonly Charset[] = [latin1, ascii, utf8mb3, utf8mb4, binary];
const COLLATIONS: readonly Collation[] = [
  ...withNoPadTwin(latin1, 'swedish_ci', 8, 'latin1-swedish'),
  ...withNoPadTwin(latin1, 'bin', 47, 'latin1-bytes'),
  new Collation('latin1_general_ci', 48, latin1, true, ['latin1-general-ci']),
  new Collation('latin1_general_cs', 49, latin1, true, ['latin1-general-cs']),
  ...withNoPadTwin(ascii, 'general_ci', 11, 'general'),
  ...withNoPadTwin(ascii, 'bin', 65, CODE_POINTS),
  ...withNoPadTwin(utf8mb3, 'general_ci', 33, 'general'),
  ...withNoPadTwin(utf8mb3, 'bin', 83, CODE_POINTS),
  ...withNoPadTwin(utf8mb3, 'unicode_ci', 192, 'uca400'),
  ...withNoPadTwin(utf8mb3, 'unicode_520_ci', 214, 'uca520'),
  ...uca1400Family(utf8mb3, 2048),
  ...withNoPadTwin(utf8mb4, 'general_ci', 45, 'general'),
  ...withNoPadTwin(utf8mb4, 'bin', 46, CODE_POINTS),
  ...withNoPadTwin(utf8mb4, 'unicode_ci', 224, 'uca400'),
  ...withNoPadTwin(utf8mb4, 'unicode_520_ci', 246, 'uca520'),
  ...uca1400Family(utf8mb4, 2304),
  // MySQL's names, which MariaDB takes for its nearest collations.
  new Collation('utf8mb4_0900_ai_ci', 255, utf8mb4, false, UCA1400_TABLES.ai_ci),
  new Collation('utf8mb4_0900_as_cs', 278, utf8mb4, false, UCA1400_TABLES.as_cs),
  new Collation('utf8mb4_0900_as_ci', 305, utf8mb4, false, UCA1400_TABLES.as_ci),
  new Collation('utf8mb4_0900_bin', 309, utf8mb4, false, [CODE_POINTS]),
  new Collation('binary', 63, binary, false, [CODE_POINTS]),
];

const charsetsByName = new Map(CHARSETS.map((charset) => [charset.name, charset]));
const collationsByName = new Map(COLLATIONS.map((collation) => [collation.name, collation]));
const collationsById = new Map(COLLATIONS.map((collation) => [collation.id, collation]));

/** Names ignore case, and `utf8` means `utf8mb3`. */
function canonical(name: string): string {
  return name.toLowerCase().replace(/^utf8(?=_|$)/, utf8mb3.name);
}

export function findCharset(name: string): Charset | undefined {
  return charsetsByName.get(name) ?? charsetsByName.get(canonical(name));
}

/** A name such as `uca1400_ai_cs` has no character set of its own, and takes `charsetName`. */
export function findCollation(name: string, charsetName = utf8mb4.name): Collation | undefined {
  const exact = collationsByName.get(name);
  if (exact) return exact;
  return collationsByName.get(canonical(/^uca1400_/i.test(name) ? `${charsetName}_${name}` : name));
}

export function collationById(id: number): Collation | undefined {
  return collationsById.get(id);
}

/** For a name that has been checked. */
export function getCharset(name: string): Charset {
  const charset = findCharset(name);
  assert(charset, 'a character set is known once it is bound');
  return charset;
}

/** For a name that has been checked, such as a type's. */
export function getCollation(name: string): Collation {
  const collation = findCollation(name);
  assert(collation, 'a collation is known once it is bound');
  return collation;
}

export function allCharsets(): readonly Charset[] {
  return CHARSETS;
}

export function allCollations(): readonly Collation[] {
  return COLLATIONS;
}
