/** What becomes of the children of rows that are deleted, or whose keys change. */

import type { Key } from '../../../shared/codec/keys.js';
import { errors, SqlError } from '../../../shared/errors/index.js';
import { limits } from '../../../shared/limits.js';
import { Pacer } from '../../../shared/runtime/pacer.js';
import type { Row, Value } from '../../../shared/values/types.js';
import type { ReferentialAction } from '../../catalog/index.js';
import type { TableLayout } from '../../catalog/layout.js';
import { describeForeignKey, type Reference, type Relations, relationsOf } from '../../catalog/relations.js';
import { checkHosts } from '../../routines/index.js';
import type { StatementContext } from '../../session/context.js';
import type { Transaction } from '../../transaction/api.js';
import { ChangeSet } from '../change-set.js';
import { columnWriters, storeContext } from '../columns.js';
import { keyFor, RowReader, valuesAt } from '../row-reader.js';
import { rulesOf } from '../row-rules.js';
import type { RowChange } from '../unfinished-indexes.js';
import { alters, keyAcross } from './keys.js';
import { missingParents } from './parents.js';

/** A change to a child, or the reason why its parent cannot change. */
interface Effect extends RowChange {
  readonly cause: RowChange;
  readonly refusal?: SqlError;
}

/** How a batch came about: how many cascades lie above it, and which tables those updated. */
interface Lineage {
  readonly depth: number;
  readonly updated: readonly number[];
}

const TOP: Lineage = { depth: 0, updated: [] };

/** The cascades of one statement. */
export class Cascade {
  private static readonly ofStatement = new WeakMap<Transaction, Cascade>();
  private readonly changedTables = new Set<number>();

  static of(context: StatementContext, transaction: Transaction): Cascade {
    const cascade = Cascade.ofStatement.get(transaction) ?? new Cascade(context, transaction);
    Cascade.ofStatement.set(transaction, cascade);
    return cascade;
  }

  private constructor(
    private readonly context: StatementContext,
    private readonly transaction: Transaction,
  ) {}

  /** Whether rows that the statement has read from the table may be out of date. */
  hasChanged({ table }: TableLayout): boolean {
    return this.changedTables.has(table.id);
  }

  /** Acts on the children of changes that have been written. Holds one page of rows for each level. */
  async follow({ fromChildren }: Relations, changes: readonly RowChange[], lineage = TOP): Promise<void> {
    for (const reference of fromChildren) {
      const relations = relationsOf(reference.child.layout.table, this.context.catalog)!;
      for await (const [effects, below] of this.effectsOf(reference, changes, lineage, true)) {
        const refused = effects.find(({ refusal }) => refusal);
        if (refused) throw refused.refusal;
        const others = relations.toParents.filter(({ def }) => def.name !== reference.def.name);
        const [missing] = (await missingParents(others, effects, this.transaction, true)).values();
        if (missing) throw missing;
        await this.write(reference, effects);
        await this.follow(relations, effects, below);
      }
    }
  }

  /** Finds the changes that `follow` would refuse, before they are written. It locks, but changes nothing. */
  async refusals(
    { fromChildren }: Relations,
    changes: readonly RowChange[],
    lineage = TOP,
    seen = new Set<Key>(),
  ): Promise<Map<RowChange, SqlError>> {
    const refused = new Map<RowChange, SqlError>();
    for (const reference of fromChildren) {
      const { layout } = reference.child;
      const relations = relationsOf(layout.table, this.context.catalog)!;
      for await (const [effects, below] of this.effectsOf(reference, changes, lineage, false)) {
        const onward = effects.filter(({ old, refusal }) => !refusal && !seen.has(layout.place(old!).key));
        const deeper = await this.refusals(
          relations,
          onward,
          below,
          new Set([...seen, ...onward.map(({ old }) => layout.place(old!).key)]),
        );
        for (const effect of effects) {
          const refusal = effect.refusal ?? deeper.get(effect);
          if (refusal && !refused.has(effect.cause)) refused.set(effect.cause, refusal);
        }
      }
    }
    return refused;
  }

  /** With `firstRefusal`, a constraint that only refuses reads no more rows than it takes to do so. */
  private async *effectsOf(
    reference: Reference,
    changes: readonly RowChange[],
    lineage: Lineage,
    firstRefusal: boolean,
  ): AsyncGenerator<[effects: Effect[], lineage: Lineage]> {
    const { def, child } = reference;
    const parent = reference.parent!;
    for (const isUpdate of [false, true]) {
      const causes = new Map<Key, RowChange>();
      const sought = new Map<Key, Value[]>();
      for (const change of changes) {
        if (!change.old || isUpdate !== (change.row !== undefined) || !alters(change, parent)) continue;
        const values = valuesAt(change.old, parent);
        const key = keyFor(values, child);
        if (key === undefined || causes.has(key)) continue;
        causes.set(key, change);
        sought.set(key, values);
      }
      if (sought.size === 0) continue;

      const updated = isUpdate ? [...lineage.updated, parent.layout.table.id] : lineage.updated;
      const declared = isUpdate ? def.onUpdate : def.onDelete;
      // As in InnoDB, an update never cascades back into a table that it came from.
      const loops = (isUpdate || declared === 'SET NULL') && updated.includes(child.layout.table.id);
      const action = loops || declared === 'NO ACTION' ? 'RESTRICT' : declared;
      const mode = action === 'RESTRICT' ? 'shared' : 'exclusive';
      const pageRows = action === 'RESTRICT' && firstRefusal ? 1 : 0;
      const depth = lineage.depth + 1;
      for await (const rows of RowReader.of(child, 'row').matching(sought, this.transaction, { mode }, pageRows)) {
        if (action !== 'RESTRICT' && depth > limits.cascadeDepth) throw errors.cascadeTooDeep(describe(reference));
        const effect = this.effectMaker(reference, action);
        yield [rows.map((old) => effect(old, causes.get(keyAcross(old, child, child)!)!)), { depth, updated }];
      }
    }
  }

  private effectMaker(reference: Reference, action: ReferentialAction): (old: Row, cause: RowChange) => Effect {
    const { context } = this;
    const { child, parent } = reference;
    const refusal = errors.rowIsReferenced(describe(reference));
    if (action === 'RESTRICT') return (old, cause) => ({ old, cause, refusal });
    const writers = columnWriters(child.layout.table);
    const rules = rulesOf(child.layout.table, context);
    const storing = storeContext(context, true);
    return (old, cause) => {
      if (action === 'CASCADE' && !cause.row) return { old, cause };
      const row = old.slice();
      try {
        for (const [i, position] of child.positions.entries()) {
          const { type, position: source } = parent!.index.parts[i]!;
          const writer = writers[position]!;
          row[position] = action === 'CASCADE' ? writer.store({ type, value: cause.row![source]! }, storing) : null;
          if (row[position] === null && !writer.definition.nullable) return { old, cause, refusal };
        }
      } catch (error) {
        if (!(error instanceof SqlError)) throw error;
        return { old, cause, refusal };
      }
      rules?.generate(row, context, storing);
      return { old, row, cause };
    };
  }

  private async write({ child: { layout }, parent }: Reference, effects: readonly Effect[]): Promise<void> {
    const host = this.context.frame?.host;
    if (host && effects.length > 0) checkHosts(host, [layout.table]);
    this.changedTables.add(layout.table.id);
    const changes = new ChangeSet(layout, this.transaction, false, (index, row) => {
      const { old, row: updated } = effects.find((effect) => effect.row === row)!.cause;
      const { table, primary } = parent!.layout;
      return errors.cascadeDuplicate(table.name, primary.describe(updated ?? old!), layout.table.name, index.def.name);
    });
    const pacer = new Pacer();
    for (const { old, row } of effects) {
      if (row) changes.update(old!, row);
      else changes.remove(old!);
      if (pacer.due()) await pacer.rest();
    }
    await changes.flush(false);
  }
}

function describe({ def, child }: Reference): string {
  return describeForeignKey(def, child.layout.table);
}
