/** The names that a stored program has declared, up to the parser's place in it. It is the same for every grammar. */

import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import type { Statement } from './ast.js';
import { Byte } from './characters.js';
import type {
  Action,
  ConditionValue,
  CursorDeclaration,
  HandledItems,
  Handler,
  Label,
  Local,
  Program,
  ProgramParameter,
  Refusal,
  RoutineName,
  Step,
  TypeReference,
  Variable,
} from './program-ast.js';
import { admitStatement } from './program-rules.js';
import type { TokenList } from './tokens.js';
import type { TriggerRows } from './trigger-rows.js';

export type ProgramKind = 'anonymous' | 'procedure' | 'function' | 'aggregate' | 'trigger';

interface DeclaredVariable extends Variable {
  readonly fields?: Map<string, number> | undefined;
  /** Undefined where only the running program knows it. */
  readonly type?: TypeReference | undefined;
}

/** What one block declares, by name in lower case. */
class Names {
  readonly variables = new Map<string, number>();
  readonly conditions = new Map<string, ConditionValue>();
  readonly cursors = new Map<string, CursorDeclaration>();
  readonly types = new Map<string, TypeReference>();
}

export class ProgramScope {
  readonly calls: RoutineName[] = [];
  needsTransaction = false;
  hasReturn = false;
  fetchesGroupRows = false;
  /** Set inside a handler. */
  handled: HandledItems | undefined;
  private unfitForFunctions: Program['unfitForFunctions'];
  private readonly variables: DeclaredVariable[] = [];
  /** The innermost comes first, in both. */
  private readonly blocks = [new Names()];
  private labels: Label[] = [];
  private cursorCount = 0;
  private line = 1;
  private countedTo: number;

  constructor(
    readonly kind: ProgramKind,
    private readonly tokens: TokenList,
    /** A trigger's NEW and OLD. */
    readonly rows?: TriggerRows,
  ) {
    this.countedTo = tokens.start(0);
  }

  get isFunction(): boolean {
    return this.kind === 'function' || this.kind === 'aggregate';
  }

  finish(parameters: readonly ProgramParameter[], body: Step): Program {
    const { variables, calls, needsTransaction, hasReturn, unfitForFunctions } = this;
    return { parameters, body, variables, calls, needsTransaction, hasReturn, unfitForFunctions };
  }

  /** Tokens must be asked about in order. */
  lineOf(token: number): number {
    const { sql } = this.tokens;
    for (const end = this.tokens.start(token); this.countedTo < end; this.countedTo++) {
      if (sql[this.countedTo] === Byte.newline) this.line++;
    }
    return this.line;
  }

  /** Notes something that neither a function or a trigger, nor a procedure that one calls, may do. */
  barFromFunctions(refusal: Refusal): void {
    if (this.isFunction) throw refusal('function');
    if (this.kind === 'trigger') throw refusal('trigger');
    this.unfitForFunctions ??= refusal;
  }

  /** The step for an ordinary statement. Throws if the program may not hold it. */
  admitted(statement: Statement, assignsUserVariables: boolean): Action {
    admitStatement(statement, this);
    return { kind: 'sql', statement, assignsUserVariables };
  }

  /** What `read` declares is forgotten after it. */
  inBlock<Result>(read: () => Result): Result {
    this.blocks.unshift(new Names());
    const result = read();
    this.blocks.shift();
    return result;
  }

  labelled<Result>(label: Label, read: () => Result): Result {
    if (label.name !== undefined && this.findLabel(label.name)) throw errors.duplicateLabel(label.name);
    this.labels.unshift(label);
    const result = read();
    this.labels.shift();
    return result;
  }

  /** Reads the body of a handler, which no label around it reaches. */
  inHandler(read: () => Handler['body']): Pick<Handler, 'body' | 'handled'> {
    const { labels, handled: outer } = this;
    const handled = {};
    this.labels = [];
    this.handled = handled;
    const body = read();
    this.labels = labels;
    this.handled = outer;
    return { body, handled };
  }

  get innermostLoop(): Label | undefined {
    return this.labels.find(({ isLoop }) => isLoop);
  }

  findLabel(name: string): Label | undefined {
    return this.labels.find((label) => label.name?.toLowerCase() === name.toLowerCase());
  }

  /** Without a `type` it is a scalar, or with `isRow` a row, whose type is settled when the program runs. */
  declareVariable(name: string, type: TypeReference | undefined, isRow = this.isRowType(type)): Local {
    const { variables } = this.blocks[0]!;
    if (variables.has(name.toLowerCase())) {
      throw this.blocks.length === 1 ? errors.duplicateParameter(name) : errors.duplicateVariable(name);
    }
    const fields = isRow ? new Map<string, number>() : undefined;
    const local = this.allot({ name, type, fields });
    variables.set(name.toLowerCase(), local.slot);
    for (const field of type?.kind === 'row' ? type.fields : []) {
      if (fields!.has(field.name.toLowerCase())) throw errors.duplicateColumn(field.name);
      fields!.set(field.name.toLowerCase(), this.allot({ ...field, row: name }).slot);
    }
    return local;
  }

  /** A slot that no name leads to. */
  allot(variable: DeclaredVariable): Local {
    if (this.variables.length === limits.variablesPerProgram) {
      throw errors.expressionTooLarge(`a stored program may have at most ${limits.variablesPerProgram} variables`);
    }
    return { kind: 'local', name: variable.name, slot: this.variables.push(variable) - 1 };
  }

  findVariable(name: string): Local | undefined {
    const slot = this.find('variables', name);
    return slot === undefined ? undefined : { kind: 'local', name, slot };
  }

  typeOf({ slot }: Local): TypeReference | undefined {
    return this.variables[slot]!.type;
  }

  isRow({ slot }: Local): boolean {
    return this.variables[slot]!.fields !== undefined;
  }

  /** Whether a row that takes its type from elsewhere has such a field shows only when the program runs. */
  field(row: Local, name: string): Local {
    const { fields, type } = this.variables[row.slot]!;
    if (!fields) throw errors.notRowVariable(row.name);
    const key = name.toLowerCase();
    if (!fields.has(key)) {
      if (type?.kind === 'row') throw errors.unknownField(row.name, name);
      fields.set(key, this.allot({ name, row: row.name }).slot);
    }
    return { kind: 'local', name: `${row.name}.${name}`, slot: fields.get(key)! };
  }

  declareCondition(name: string, value: ConditionValue): void {
    const { conditions } = this.blocks[0]!;
    if (conditions.has(name.toLowerCase())) throw errors.duplicateCondition(name);
    conditions.set(name.toLowerCase(), value);
  }

  findCondition(name: string): ConditionValue | undefined {
    return this.find('conditions', name);
  }

  declareType(name: string, type: TypeReference): void {
    const { types } = this.blocks[0]!;
    if (types.has(name.toLowerCase())) throw errors.duplicateVariable(name);
    types.set(name.toLowerCase(), type);
  }

  findType(name: string): TypeReference | undefined {
    return this.find('types', name);
  }

  declareCursor(definition: Omit<CursorDeclaration, 'index'>): CursorDeclaration {
    const { cursors } = this.blocks[0]!;
    if (cursors.has(definition.name.toLowerCase())) throw errors.duplicateCursor(definition.name);
    if (definition.parameters.some(({ mode }) => mode !== 'IN'))
      throw errors.notSupported('OUT/INOUT cursor parameter');
    const cursor = { ...definition, index: this.cursorCount++ };
    cursors.set(definition.name.toLowerCase(), cursor);
    return cursor;
  }

  findCursor(name: string): CursorDeclaration | undefined {
    return this.find('cursors', name);
  }

  isRowType(type: TypeReference | undefined): boolean {
    if (type?.kind === 'variable') return this.isRow(type.variable);
    return type?.kind === 'row' || type?.kind === 'table' || type?.kind === 'cursor';
  }

  private find<Kind extends keyof Names>(kind: Kind, name: string) {
    const key = name.toLowerCase();
    return this.blocks.find((block) => block[kind].has(key))?.[kind].get(key) as ReturnType<Names[Kind]['get']>;
  }
}
