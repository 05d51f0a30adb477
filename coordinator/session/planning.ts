/** What a plan assumes, and whether that still holds. */

import { errors } from '../../shared/errors/index.js';
import { COERCIBILITY, type Expr, parameter, type VariableScope } from '../../shared/expression/index.js';
import { identical } from '../../shared/values/compare.js';
import { sameType } from '../../shared/values/type-facts.js';
import type { SqlType, TypedValue, Value } from '../../shared/values/types.js';
import {
  type Authority,
  actingAs,
  type Demand,
  explainDemand,
  type TableAccess,
  tableDemand,
} from '../accounts/index.js';
import { type Catalog, isSystemDatabase, qualify, type TableDef, type ViewDef } from '../catalog/index.js';
import type { Local, StoredCall, TableName } from '../parser/index.js';
import type { Operand } from '../planner/expression/index.js';
import type { PlanContext, VirtualTable } from '../planner/index.js';
import { findSequenceTable } from '../planner/sequence-table.js';
import {
  bindFunction,
  type Frame,
  keyOf,
  needsTransaction,
  routineToRun,
  type Shape,
  sameShape,
} from '../routines/index.js';
import { findSystemTable } from '../show/index.js';
import { fits, isIndicator, widen } from './arguments.js';
import type { Settings, StatementContext } from './context.js';
import type { TableUse } from './peers/table-locks.js';
import { PlanSizes } from './table-sizes.js';
import { usesOfCascades } from './table-uses.js';
import { findVariable } from './variables/definitions.js';

/** All that the planner asked for while it made a plan, with the answers. */
export class Assumptions {
  readonly parameterTypes: [index: number, type: SqlType][] = [];
  readonly parameterValues: [index: number, value: Value][] = [];
  readonly localShapes: { readonly slot: number; readonly shape: Shape }[] = [];
  readonly userVariableTypes: [name: string, type: SqlType | undefined][] = [];
  /** The plan reads a global variable that another coordinator may have set. */
  readsGlobals = false;
  /** Set if the plan reads system tables, which were made up for this user alone. */
  viewer: Authority | undefined;
  /** Set if the plan serves this execution alone. */
  owner: StatementContext | undefined;
  readonly demands: Demand[] = [];
  /** The stored tables that other sessions can lock. */
  readonly tableUses: TableUse[] = [];
  readonly temporaryUses: TableUse[] = [];
  /** Those that are known to meet `demands`. */
  readonly approved = new WeakSet<Authority>();

  constructor(
    readonly catalog: Catalog,
    private readonly database: string | undefined,
    private readonly planKey: string,
    readonly sizes: PlanSizes,
  ) {}

  /** Those that the statement itself reads or writes, without those that only a cascade may reach. */
  tablesNamed(): TableUse[] {
    return [...this.tableUses, ...this.temporaryUses].filter(({ isCascade }) => !isCascade);
  }

  holdFor(context: StatementContext): boolean {
    if (this.catalog !== context.catalog || this.database !== context.database) return false;
    if (this.planKey !== context.settings.planKey || (this.owner && this.owner !== context)) return false;
    if (this.sizes.expiresAtMs !== undefined && performance.now() >= this.sizes.expiresAtMs) return false;
    for (const [index, type] of this.parameterTypes) {
      if (!fits(argumentAt(context, index).type, type)) return false;
    }
    for (const [index, value] of this.parameterValues) {
      if (!identical(valueAt(context, index), value)) return false;
    }
    for (const [name, type] of this.userVariableTypes) {
      const present = context.userVariable(name)?.type;
      if (present && type ? !sameType(present, type) : present !== type) return false;
    }
    return (!context.frame || this.shapesHold(context.frame)) && this.permits(context.authority);
  }

  /** For an expression that depends on nothing but the types of a program's variables. */
  holdDirectly(frame: Frame): boolean {
    return this.planKey === frame.state.settings.planKey && this.shapesHold(frame);
  }

  private shapesHold({ shapes }: Frame): boolean {
    for (const { slot, shape } of this.localShapes) if (!sameShape(shapes[slot], shape)) return false;
    return true;
  }

  private permits(authority: Authority): boolean {
    if (this.approved.has(authority)) return true;
    if (this.viewer) return false;
    try {
      for (const demand of this.demands) demand(authority);
    } catch {
      // Planning anew meets the same refusal, and knows how much of it a view lets out.
      return false;
    }
    this.approved.add(authority);
    return true;
  }
}

/** Answers the planner's questions about one statement, and writes the answers down. */
export class Planning implements PlanContext {
  readonly assumptions: Assumptions;
  readonly settings: Settings;
  readonly sizes: PlanSizes;
  private readonly authority: Authority;
  callsUseTables = false;
  readonly database: string | undefined;

  constructor(
    private readonly context: StatementContext,
    readonly assignsUserVariables: boolean,
    /** What is being planned. An expression stands by itself, as in SET. */
    private readonly subject: 'statement' | 'explanation' | 'expression',
  ) {
    this.settings = context.settings;
    this.sizes = new PlanSizes(context.cluster);
    this.authority = context.authority;
    this.database = context.database;
    this.assumptions = new Assumptions(context.catalog, this.database, this.settings.planKey, this.sizes);
    this.assumptions.approved.add(this.authority);
  }

  resolveTable(table: TableName, access: TableAccess = {}): TableDef | VirtualTable | ViewDef {
    const { database, name } = qualify(table, this.database);
    const { catalog, tableUses } = this.assumptions;
    const own =
      // A temporary table must not stand in for one that a view relies on.
      (access.view ? undefined : catalog.findTemporary(database, name)) ??
      ((catalog.findTable(database, name) ?? catalog.findView(database, name))
        ? undefined
        : findSequenceTable(database, name));
    const writes =
      access.exclusive === true || (access.privileges?.some((privilege) => privilege !== 'SELECT') ?? false);
    if (own && !('kind' in own)) this.assumptions.temporaryUses.push({ database, name, writes });
    if (own) return own;
    this.require(tableDemand({ database, name }, access));
    if (access.view && this.subject === 'explanation') this.require(explainDemand(access.view));
    if (isSystemDatabase(database)) {
      this.assumptions.viewer = this.authority;
      const { cluster, processes, traffic } = this.context;
      const viewer = {
        cluster,
        processes,
        traffic,
        settings: this.settings,
        authority: actingAs(this.authority, access),
        planContext: () => this.context.planContext(),
        variables: this.context.variables.bind(this.context),
        status: this.context.status.bind(this.context),
      };
      const system = findSystemTable(viewer, { database, name });
      if (system.isPrivate) this.assumptions.owner = this.context;
      return system;
    }
    tableUses.push({ database, name, writes, alias: access.alias });
    if (writes) tableUses.push(...usesOfCascades({ database, name }, catalog));
    const found = catalog.findView(database, name) ?? catalog.table(database, name);
    if (writes && !('kind' in found) && found.sequence) throw errors.engineLacksOption(database, name, 'SEQUENCE');
    return found;
  }

  private require(demand: Demand): void {
    demand(this.authority);
    this.assumptions.demands.push(demand);
  }

  parameterType(index: number): SqlType {
    const given = argumentAt(this.context, index).type;
    // The items of a long list then share one type, which is quick to compare.
    const previous = this.assumptions.parameterTypes.at(-1)?.[1];
    const type = previous && fits(given, previous) ? previous : widen(given);
    this.assumptions.parameterTypes.push([index, type]);
    return type;
  }

  pin(index: number): Value {
    const value = valueAt(this.context, index);
    this.assumptions.parameterValues.push([index, value]);
    return value;
  }

  /** Unlike a parameter, a variable keeps its exact type, and its text holds on to its collation as a column's does. */
  local({ slot }: Pick<Local, 'slot'>): Operand {
    const frame = this.context.frame!;
    const shape = frame.shapeOf(slot);
    this.assumptions.localShapes.push({ slot, shape });
    if (shape.kind === 'row') return shape.fields.map((field) => this.local(field));
    const isPlaceholder = frame.code.program.variables[slot]?.placeholder !== undefined;
    return { ...parameter(slot, shape, true), coercibility: COERCIBILITY[isPlaceholder ? 'coercible' : 'implicit'] };
  }

  isStoredAggregate({ database = this.database, name }: StoredCall): boolean {
    if (database === undefined) return false;
    return this.assumptions.catalog.findRoutine({ type: 'FUNCTION', database, name })?.isAggregate === true;
  }

  storedCall(syntax: StoredCall, args: readonly Operand[]): Expr {
    const { catalog } = this.assumptions;
    const key = keyOf({ type: 'FUNCTION', database: syntax.database, name: syntax.name }, this.database);
    this.require((user) => actingAs(user, syntax).requireOnRoutine(key, 'EXECUTE'));
    const routine = routineToRun(key, catalog, actingAs(this.authority, syntax));
    this.callsUseTables ||= needsTransaction(routine, catalog);
    const tables = () => this.assumptions.tablesNamed();
    return bindFunction(routine, syntax, args, { planning: this, tables, allowsOut: this.subject === 'expression' });
  }

  userVariableType(name: string): SqlType | undefined {
    const type = this.context.userVariable(name)?.type;
    this.assumptions.userVariableTypes.push([name, type]);
    return type;
  }

  systemVariableType(name: string, scope: VariableScope): SqlType {
    const variable = findVariable(name);
    if (scope === 'session' && variable.scope === 'global') throw errors.wrongVariableUse(name, 'GLOBAL');
    if (scope === 'global' && variable.scope === 'session') throw errors.wrongVariableUse(name, 'SESSION');
    if ((scope ?? variable.scope) === 'global' && variable.readOnly !== true) this.assumptions.readsGlobals = true;
    return variable.domain.type;
  }
}

function valueAt(context: StatementContext, index: number): Value {
  return context.frame ? (context.parameters[index] as Value) : argumentAt(context, index).value;
}

function argumentAt(context: StatementContext, index: number): TypedValue {
  const argument = context.arguments[index]!;
  if (isIndicator(argument)) throw errors.misplacedIndicator();
  return argument;
}
