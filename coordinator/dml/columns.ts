import { errors } from '../../shared/errors/index.js';
import { type StoreContext, storer } from '../../shared/values/store.js';
import { implicitDefault, sameType, temporalType } from '../../shared/values/type-facts.js';
import type { SqlType, TypedValue, Value } from '../../shared/values/types.js';
import { type ColumnDef, defaultOf, type TableDef } from '../catalog/index.js';
import type { Expression } from '../parser/index.js';
import { widen } from '../session/arguments.js';
import type { StatementContext } from '../session/context.js';
import type { Write } from './write.js';

export type Store = (value: Value, context: StoreContext) => Value;

const NOW_TYPE = temporalType('timestamp', 6);

/** Constant defaults were checked when the table was defined, and those of TIMESTAMP columns are in UTC. */
const DEFINITION_CONTEXT: StoreContext = {
  strict: false,
  rowNumber: 1,
  noZeroDate: false,
  noZeroInDate: false,
  sqlMode: new Set(['ALLOW_INVALID_DATES']),
  timeZone: '+00:00',
  warn() {},
};

/** For values that no client gave. Unless it is `strict`, what does not fit raises the statement's warnings. */
export function storeContext(context: StatementContext, strict: boolean): StoreContext & { rowNumber: number } {
  const { noZeroDate, noZeroInDate, sqlMode, timeZone } = context.settings;
  const warn: StoreContext['warn'] = (condition, level) => context.warn(condition, level);
  return { strict, rowNumber: 1, noZeroDate, noZeroInDate, sqlMode, timeZone, warn };
}

/** Turns values into what one column holds. */
export class ColumnWriter {
  readonly definition: ColumnDef;
  /** What a new row holds before it is given anything: the default, if that is a constant. */
  readonly blank: Value;
  /** A default that must be evaluated for each row. */
  readonly defaultExpression: Expression | undefined;
  /** Leaving the column out is an error in strict mode. */
  readonly lacksDefault: boolean;
  /** By widened type, so there are few. */
  private readonly stores: { readonly from: SqlType; readonly store: Store }[] = [];
  private latest: { readonly from: SqlType; readonly store: Store } | undefined;

  constructor(
    private readonly table: TableDef,
    readonly position: number,
  ) {
    this.definition = table.columns[position]!;
    const { type, nullable, autoIncrement, hidden } = this.definition;
    const declared = defaultOf(this.definition);
    if (declared?.kind === 'literal') this.blank = this.store(declared, DEFINITION_CONTEXT);
    else this.blank = nullable ? null : implicitDefault(type);
    this.defaultExpression = declared?.kind === 'literal' ? undefined : declared;
    this.lacksDefault = !declared && !nullable && !autoIncrement && !hidden && type.kind !== 'enum';
  }

  /** NULL stays NULL. */
  store({ type, value }: TypedValue, context: StoreContext): Value {
    if (value === null) return null;
    if (this.latest?.from !== type) this.latest = { from: type, store: this.storeFrom(type) };
    return this.latest.store(value, context);
  }

  storeFrom(type: SqlType): Store {
    const from = widen(type);
    const known = this.stores.find((each) => sameType(each.from, from));
    if (known) return known.store;
    const store = this.makeStore(from);
    this.stores.push({ from, store });
    return store;
  }

  makeStore(from: SqlType): Store {
    const { database, name } = this.table;
    return storer(from, this.definition.type, {
      database,
      table: name,
      column: this.definition.name,
      nullable: this.definition.nullable,
    });
  }

  /** The time at which the statement began. */
  now(write: Write): Value {
    return this.store({ type: NOW_TYPE, value: write.context.startedAt }, write);
  }

  /** What the column takes when it is given NULL. */
  insteadOfNull(write: Write): Value {
    const { name, type, nullable } = this.definition;
    if (nullable) return null;
    if (type.kind === 'timestamp') return this.now(write);
    if (write.refusesNull) throw errors.nullInNotNullColumn(name);
    write.warn(errors.nullInNotNullColumn(name));
    return implicitDefault(type);
  }
}

const writersByTable = new WeakMap<TableDef, readonly ColumnWriter[]>();

/** One for each of `table.columns`. */
export function columnWriters(table: TableDef): readonly ColumnWriter[] {
  let writers = writersByTable.get(table);
  if (!writers) {
    writers = table.columns.map((_, position) => new ColumnWriter(table, position));
    writersByTable.set(table, writers);
  }
  return writers;
}
