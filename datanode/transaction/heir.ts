import { type Carried, Intent, IntentKind, type Prepare } from '../../proto/partition.js';
import { TABLE_SPACE } from '../../shared/cluster/contract.js';
import { type Key, numberKey, prefixRange, spaceOf } from '../../shared/codec/keys.js';
import { EVERYTHING } from '../storage/section.js';
import type { IncomingStore } from '../storage/shelf.js';
import type { Ledger } from './ledger.js';

/** A new partition, and the hashes that it takes: from the first up to, but not including, the end. */
export interface Share {
  readonly partition: number;
  readonly firstHash: number;
  readonly endHash: number;
}

/** One half of a partition that is splitting. Its store is garbage until it is installed. */
export class Heir {
  constructor(
    readonly share: Share,
    readonly incoming: IncomingStore,
    readonly ledger: Ledger,
  ) {}

  /** Every partition has every table's record. */
  owns(key: Key, hash: number): boolean {
    return (hash >= this.share.firstHash && hash < this.share.endHash) || spaceOf(key) === TABLE_SPACE;
  }

  /** Takes over the prepared transactions and the decisions. Yields between slices. */
  *inherit(parent: Ledger): Generator<void> {
    const { store } = this.ledger;
    for (const [id, prepare] of parent.prepared) {
      const own = prefixRange(numberKey(id));
      const { staged, newestSpilled, earlierSpilled } = parent.store;
      yield* staged.copy(own, store.staged, (bytes) => Intent.encode(this.narrow(Intent.decode(bytes))).finish());
      yield* newestSpilled.copy(own, store.newestSpilled);
      yield* earlierSpilled.copy(own, store.earlierSpilled);
      this.ledger.keepPrepared(this.narrowPrepare(prepare));
    }
    yield* parent.store.decisions.copy(EVERYTHING, store.decisions);
    store.progress.lastCommitTs = parent.store.progress.lastCommitTs;
    this.ledger.raiseHorizon(parent.store.progress.horizon);
  }

  narrowCarried({ id, attempt, undoneStatement, statements, locks }: Carried): Carried {
    const own = statements.map(({ statement, intents }) => ({ statement, intents: intents.map(this.narrow) }));
    return { id, attempt, undoneStatement, statements: own, locks };
  }

  private narrowPrepare({ intents, primary }: Prepare): Prepare {
    const { transaction, staged, spilled, rest } = intents!;
    return { intents: { transaction, staged, spilled, rest: rest.map(this.narrow) }, primary };
  }

  /** A write to the other heir becomes a mere lock, so that every intent keeps its position. */
  private readonly narrow = (intent: Intent): Intent => {
    const { kind, key, hash } = intent;
    if (kind !== IntentKind.WRITE || this.owns(key, hash)) return intent;
    return { kind: IntentKind.EXCLUSIVE_LOCK, key, hash, end: '' };
  };
}
