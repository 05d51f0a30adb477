/**
 * Gives a restored table spaces that its new cluster has never used. Its old ones may have belonged to a table that was
 * dropped there, or to an earlier attempt at the same restore.
 *
 * A space shows in three places: at the start of each key, in the row key that a unique claim holds, and in the points of
 * the hash space that SLICES picks for the table.
 */
import type { KeyBatch } from '../../proto/backup.js';
import { isRowSpace, SPACE_BYTES, spacePrefix } from '../../shared/codec/keys.js';
import type { TableRef } from '../../shared/plan/page.js';
import type { IndexDef, TableDef } from '../catalog/index.js';
import { decodeClaim, encodeClaim } from '../catalog/layout.js';
import { slicePoints } from '../catalog/slices.js';
import { type Spaces, spacesOf } from '../ddl/spaces.js';
import type { Mutation } from '../transaction/api.js';

export class Relocation {
  /** In its new spaces, at version 0. */
  readonly table: TableDef;
  readonly ref: TableRef;
  private readonly spaces: ReadonlyMap<number, number>;
  private readonly points: ReadonlyMap<number, number>;

  constructor(
    readonly original: TableDef,
    unused: Spaces,
  ) {
    this.spaces = new Map(
      spacesOf(original).map((space) => [space, isRowSpace(space) ? unused.forRows() : unused.forEntries()]),
    );
    const move = (space: number) => this.spaces.get(space)!;
    const moveIndex = (index: IndexDef): IndexDef => ({
      ...index,
      space: move(index.space),
      claimSpace: index.claimSpace && move(index.claimSpace),
    });
    this.table = {
      ...original,
      id: move(original.id),
      version: 0,
      primary: moveIndex(original.primary),
      indexes: original.indexes.map(moveIndex),
      fulltextIndexes: original.fulltextIndexes?.map(moveIndex),
      vectorIndexes: original.vectorIndexes.map((index) => ({ ...index, id: move(index.id) })),
    };
    this.ref = { id: this.table.id, version: 0, name: original.name };
    const points = slicePoints(this.table) ?? [];
    this.points = new Map(slicePoints(original)?.map((point, slice) => [point, points[slice]!]));
  }

  /** The batch must be of one of the original's spaces. */
  mutationsOf({ space, keys }: KeyBatch): Mutation[] {
    const prefix = spacePrefix(this.spaces.get(space)!);
    const holdsClaims = this.original.indexes.some(({ claimSpace }) => claimSpace === space);
    return keys.map(({ key, hash, value }) => ({
      key: prefix + key.toString('latin1'),
      hash: this.moveHash(hash),
      value: holdsClaims ? this.moveClaim(value) : value,
      insert: false,
    }));
  }

  private moveHash(hash: number): number {
    return this.points.get(hash) ?? hash;
  }

  private moveClaim(claim: Buffer): Buffer {
    const { key, hash } = decodeClaim(claim);
    return encodeClaim({ key: spacePrefix(this.table.id) + key.slice(SPACE_BYTES), hash: this.moveHash(hash) });
  }
}
