/** One table on partitions in memory, read by the production planner, executor and fragments. */
import type { TableDef } from '../../coordinator/catalog/index.js';
import { EMPTY_VALUE, encodeClaim, layoutOf } from '../../coordinator/catalog/layout.js';
import { type Execution, explainQuery, runQuery } from '../../coordinator/executor/index.js';
import { parse, type ScannedStatement, type Select, STANDARD_DIALECT, scan } from '../../coordinator/parser/index.js';
import { type PlanContext, planSelect } from '../../coordinator/planner/index.js';
import type { Locking, Transaction } from '../../coordinator/transaction/api.js';
import { runPage } from '../../datanode/query/index.js';
import type { ReadView } from '../../datanode/query/read-view.js';
import type { NearestSource } from '../../datanode/vector/api.js';
import { type Key, type KeyRange, spaceOf } from '../../shared/codec/keys.js';
import { DEFAULT_COLLATION } from '../../shared/collation/index.js';
import type { SqlError } from '../../shared/errors/index.js';
import type { SessionContext } from '../../shared/expression/index.js';
import { limits } from '../../shared/limits.js';
import type { Page, PageRequest } from '../../shared/plan/page.js';
import { Cancellation } from '../../shared/runtime/cancellation.js';
import type { Row, TypedValue } from '../../shared/values/types.js';

export function parseSelect(sql: string): Select {
  return parse(scan(Buffer.from(sql), 0, STANDARD_DIALECT) as ScannedStatement, 'prepare').statement as Select;
}

export function planContext(table: TableDef, parameters: readonly TypedValue[] = []): PlanContext {
  return {
    settings: {
      collation: DEFAULT_COLLATION,
      clientCharset: 'utf8mb4',
      sqlMode: new Set(),
      divPrecisionIncrement: 4,
      maxPacketBytes: limits.defaultPacketBytes,
      groupConcatMaxBytes: 1024,
      defaultWeekFormat: 0,
    },
    database: 'test',
    assignsUserVariables: false,
    resolveTable: () => table,
    parameterType: (index) => parameters[index].type,
    pin: (index) => parameters[index].value,
  } as PlanContext;
}

export class MemoryPartition {
  readonly values = new Map<Key, Buffer>();
  /** Keys that count as written by the reading transaction. */
  readonly ownWrites: Key[] = [];
  nearest: NearestSource | undefined;
}

/** A page is spent after a set number of keys. Lent values are scrambled when their time is up, as storage may do. */
class MemoryView implements ReadView {
  private keysThisPage = 0;
  private lent = Buffer.alloc(0);

  constructor(
    private readonly partition: MemoryPartition,
    private readonly cluster: MemoryCluster,
  ) {}

  get(key: Key): Buffer | undefined {
    this.keysThisPage++;
    this.cluster.keysRead++;
    this.lent.fill(0xee);
    const value = this.partition.values.get(key);
    if (!value) return undefined;
    this.lent = Buffer.from(value);
    return this.lent;
  }

  scan({ start, end }: KeyRange, backward: boolean, visit: (key: Key, value: Buffer) => boolean): Key | undefined {
    const keys = [...this.partition.values.keys()].filter((key) => key >= start && key < end).sort();
    return (backward ? keys.reverse() : keys).find((key) => !visit(key, this.get(key)) || this.spent());
  }

  spent(): boolean {
    return this.keysThisPage >= this.cluster.keysPerPage;
  }

  renew(): void {
    this.keysThisPage = 0;
  }

  claim(): boolean {
    return true;
  }

  ownWrites(_range: KeyRange, max: number): Key[] | undefined {
    return this.partition.ownWrites.length > max ? undefined : [...this.partition.ownWrites];
  }

  rowCount(space: number): number {
    return [...this.partition.values.keys()].filter((key) => spaceOf(key) === space).length;
  }
}

export class MemoryCluster {
  readonly partitions: MemoryPartition[];
  readonly cancellation = new Cancellation();
  keysPerPage = Infinity;
  /** These three describe the latest statement. */
  reads: { partition: number; request: PageRequest; page: Page }[] = [];
  keysRead = 0;
  warnings: SqlError[] = [];

  constructor(
    readonly table: TableDef,
    partitionCount: number,
    rows: readonly Row[] = [],
  ) {
    this.partitions = Array.from({ length: partitionCount }, () => new MemoryPartition());
    for (const row of rows) this.insert(row);
  }

  /** Leaves the row out if it would be a duplicate. */
  insert(row: Row): void {
    const layout = layoutOf(this.table);
    const placed = layout.place(row);
    const claims = layout.indexes.flatMap((index) => index.claim(row) ?? []);
    if ([placed, ...claims].some(({ key, hash }) => this.holderOf(hash).values.has(key))) return;
    const { values } = this.holderOf(placed.hash);
    values.set(placed.key, layout.encodeRow(row));
    for (const index of layout.indexes) values.set(index.entryKey(row, placed.key), EMPTY_VALUE);
    for (const { key, hash } of claims) this.holderOf(hash).values.set(key, encodeClaim(placed));
  }

  async select(sql: string, ...parameters: TypedValue[]): Promise<Row[]> {
    const plan = planSelect(parseSelect(sql), planContext(this.table, parameters));
    const result: Row[] = [];
    await runQuery(plan, this.execution(parameters), (rows) => {
      for (const row of rows) result.push(row.slice(0, plan.columns.length));
      return undefined;
    });
    return result;
  }

  async explainTree(sql: string, ...parameters: TypedValue[]): Promise<string> {
    const plan = planSelect(parseSelect(sql), planContext(this.table, parameters));
    return (await explainQuery(plan, 'tree', this.execution(parameters))).rows[0][0] as string;
  }

  execution(parameters: readonly TypedValue[] = []): Execution {
    this.reads = [];
    this.keysRead = 0;
    this.warnings = [];
    const context = {
      parameters: parameters.map(({ value }) => value),
      cancellation: this.cancellation,
      timeZone: '+00:00',
      warn: (condition: SqlError) => void this.warnings.push(condition),
    } as SessionContext;
    const transaction = {
      partitions: [...this.partitions.keys()],
      partitionOf: (hash) => hash % this.partitions.length,
      read: (partition, _table, request, locking) => this.read(partition, request, locking),
    } as Transaction;
    return { transaction, context, efSearch: 20 };
  }

  private async read(partition: number, request: PageRequest, locking: Locking | undefined): Promise<Page> {
    // Nothing is ever locked here.
    if (locking?.peek === 'firstTaken') return { rows: [], next: '', warnings: [], warningCount: 0 };
    const { reads } = this;
    const holder = this.partitions[partition];
    const page = await runPage(request, new MemoryView(holder, this), locking ? undefined : holder.nearest);
    reads.push({ partition, request, page });
    return page;
  }

  private holderOf(hash: number): MemoryPartition {
    return this.partitions[hash % this.partitions.length];
  }
}
