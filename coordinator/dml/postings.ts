/** Keeps up full-text indexes, for writers and for the statements that build them. */
import type { Key } from '../../shared/codec/keys.js';
import type { Steps } from '../../shared/crypto/steps.js';
import { errors } from '../../shared/errors/index.js';
import { encodeFrequency, postingKey } from '../../shared/fulltext/index.js';
import { limits } from '../../shared/limits.js';
import { Pacer } from '../../shared/runtime/pacer.js';
import type { FulltextLayout } from '../catalog/fulltext-layout.js';
import type { TableLayout } from '../catalog/layout.js';
import type { Mutation, Transaction } from '../transaction/api.js';
import type { RowChange } from './unfinished-indexes.js';

/** A partition takes the mutations of one call without a pause. */
const POSTINGS_PER_WRITE = 4096;

/**
 * Writes `leading`, and then the postings that the changes call for. Those of ordinary rows all go in the same call. `last`
 * and the result are as for `Transaction.write`.
 */
export async function writeWithPostings(
  layout: TableLayout,
  indexes: readonly FulltextLayout[],
  changes: readonly RowChange[],
  transaction: Transaction,
  { leading = [], last = false }: { leading?: readonly Mutation[]; last?: boolean } = {},
): Promise<number> {
  const pacer = new Pacer();
  let mutations = [...leading];
  let count = 0;
  for (const change of changes) {
    for (const index of indexes) {
      for (const posting of changedPostings(layout, index, change, transaction.mayWriteOverSnapshot)) {
        if (pacer.due()) await pacer.rest();
        if (!posting) continue;
        mutations.push(posting);
        if (++count % POSTINGS_PER_WRITE !== 0) continue;
        const failed = await transaction.write(layout.ref, mutations);
        if (failed >= 0) return failed;
        mutations = [];
      }
    }
  }
  return transaction.write(layout.ref, mutations, last);
}

/** Gives undefined wherever it may be paused. Unless it `writesAll`, it leaves out the postings that stay as they are. */
function* changedPostings(
  layout: TableLayout,
  index: FulltextLayout,
  { old, row }: RowChange,
  writesAll: boolean,
): Generator<Mutation | undefined> {
  const [from, to] = [old && layout.place(old), row && layout.place(row)];
  const [oldTexts, texts] = [old ? index.textsOf(old) : [], row ? index.textsOf(row) : []];
  const stays = from?.key === to?.key;
  if (stays && !writesAll && texts.every((text, i) => text === oldTexts[i])) return;
  const before = yield* frequenciesIn(oldTexts, index);
  const after = yield* frequenciesIn(texts, index);
  const { space } = index.def;
  for (const word of before.keys()) {
    const isKept = stays && after.has(word);
    yield isKept
      ? undefined
      : { key: postingKey(space, word, from!.key), hash: from!.hash, value: null, insert: false };
  }
  for (const [word, frequency] of after) {
    const isKept = stays && !writesAll && before.get(word) === frequency;
    const value = encodeFrequency(frequency);
    yield isKept ? undefined : { key: postingKey(space, word, to!.key), hash: to!.hash, value, insert: false };
  }
}

function frequenciesIn(texts: readonly string[], { def, tokenizer }: FulltextLayout): Steps<Map<Key, number>> {
  const chars = texts.reduce((sum, text) => sum + text.length, 0);
  if (chars > limits.documentChars) throw errors.documentTooLarge(def.name, limits.documentChars);
  return tokenizer.frequencies(texts);
}
