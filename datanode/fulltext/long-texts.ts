/**
 * Scores long texts without stalling the node. Expressions cannot pause, but a page may be run any number of times. So MATCH
 * abandons the page when it meets a long text, the text is read in slices, and the next attempt finds its score waiting.
 */
import { finishAtOnce, finishPaced } from '../../shared/crypto/steps.js';
import type { Scorer } from '../../shared/fulltext/index.js';
import type { Page, PageRequest } from '../../shared/plan/page.js';
import type { Cancellation } from '../../shared/runtime/cancellation.js';
import { PageContext } from '../query/page-context.js';

const LONG_TEXT_CHARS = 64 * 1024;

interface Scored {
  readonly search: string;
  readonly texts: readonly string[];
  readonly score: number;
}

/** They go when their request does. */
const scored = new WeakMap<PageRequest, readonly Scored[]>();

class Postponement {
  constructor(readonly work: (cancellation: Cancellation) => Promise<void>) {}
}

/** For a page that is run by `withLongTexts`. */
export class PatientContext extends PageContext {
  constructor(private readonly request: PageRequest) {
    super(request.parameters);
  }

  scoreTexts(scorer: Scorer, texts: readonly string[]): number {
    if (texts.reduce((chars, text) => chars + text.length, 0) <= LONG_TEXT_CHARS)
      return finishAtOnce(scorer.ofTexts(texts));
    const { source: search } = scorer;
    const known = scored.get(this.request) ?? [];
    const found = known.find((each) => each.search === search && each.texts.every((text, i) => text === texts[i]));
    if (found) return found.score;
    throw new Postponement(async (cancellation) => {
      const score = await finishPaced(scorer.ofTexts(texts), cancellation);
      scored.set(this.request, [...known, { search, texts, score }]);
    });
  }
}

/** Every attempt must be for the same request. */
export function withLongTexts(attempt: () => Page | Promise<Page>, cancellation: Cancellation): Page | Promise<Page> {
  const recover = (thrown: unknown): Promise<Page> => {
    if (!(thrown instanceof Postponement)) throw thrown;
    return thrown.work(cancellation).then(() => withLongTexts(attempt, cancellation));
  };
  try {
    const page = attempt();
    return page instanceof Promise ? page.catch(recover) : page;
  } catch (thrown) {
    return recover(thrown);
  }
}
