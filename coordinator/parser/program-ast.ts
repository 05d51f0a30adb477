/**
 * The trees of stored programs. Unlike other trees they have their own names resolved: a variable is a slot of the
 * frame, and a label or a cursor is the very object that declared it. Nothing here belongs to one grammar.
 */
import type { SqlError } from '../../shared/errors/index.js';
import type { AccountReference } from './account-ast.js';
import type { Expression, OnExisting, Query, Statement, TableName, UserVariable } from './ast.js';
import type { DeclaredType } from './data-types.js';

/** A mention of a program's variable, or of a field of one. */
export interface Local {
  readonly kind: 'local';
  /** As it was written, such as `total` or `item.price`. */
  readonly name: string;
  readonly slot: number;
  /** A field of OLD, or of NEW in an AFTER trigger. */
  readonly isReadOnly?: boolean;
}

/** A call of a function that is not built in. */
export interface StoredCall extends TableName {
  readonly kind: 'storedCall';
  readonly args: readonly Expression[];
  /** In a view that runs as its definer, the account that needs the privilege. */
  readonly definer?: { readonly user: string; readonly host: string };
}

/** What can be given a value. */
export type Target = Local | UserVariable;

/** What a slot of the frame holds. */
export interface Variable {
  readonly name: string;
  /** For a row: the slots of the fields that the program mentions, by name in lower case. */
  readonly fields?: ReadonlyMap<string, number> | undefined;
  /** For a field: the name of its row. */
  readonly row?: string;
  /** For a `?`: its position among the statement's. */
  readonly placeholder?: number;
}

/** All but the first two are looked up each time that the declaration is reached. */
export type TypeReference =
  | /** A string parameter of PL/SQL may be declared without a length. */
  { readonly kind: 'plain'; readonly declared: DeclaredType; readonly isUnsized?: true }
  | { readonly kind: 'row'; readonly fields: readonly { readonly name: string; readonly type: TypeReference }[] }
  | ColumnAnchor
  | { readonly kind: 'table'; readonly table: TableName }
  | { readonly kind: 'cursor'; readonly cursor: CursorDeclaration }
  | { readonly kind: 'variable'; readonly variable: Local };

export interface ColumnAnchor {
  readonly kind: 'column';
  readonly table: TableName;
  readonly column: string;
}

export interface ProgramParameter {
  readonly variable: Local;
  readonly mode: 'IN' | 'OUT' | 'INOUT';
  readonly type: TypeReference;
  readonly defaultValue?: Expression | undefined;
}

export interface CursorDeclaration {
  readonly name: string;
  /** Its position among the program's cursors. */
  readonly index: number;
  readonly parameters: readonly ProgramParameter[];
  readonly query: Query;
  /** Set in PL/SQL, where these tell of the end of its rows, and FETCH does not. */
  readonly attributes?: CursorAttributes;
}

export interface CursorAttributes {
  readonly isOpen: Local;
  readonly found: Local;
  readonly rowCount: Local;
}

export type ConditionValue =
  | { readonly kind: 'code'; readonly code: number }
  /** The exceptions that PL/SQL declares share one SQLSTATE, and are told apart by `exception`. */
  | { readonly kind: 'state'; readonly sqlState: string; readonly exception?: string }
  | { readonly kind: 'warning' | 'notFound' | 'exception' | 'others' };

export interface Handler {
  /** Whether the block ends after it, or goes on. */
  readonly exits: boolean;
  readonly conditions: readonly ConditionValue[];
  readonly body: readonly Step[];
  readonly handled: Readonly<HandledItems>;
}

/** The variables that stand for SQLCODE and SQLERRM in a handler, if it mentions them. */
export interface HandledItems {
  code?: Local;
  message?: Local;
}

/** Told apart by identity. Every block and loop has one, whether or not it is named. */
export interface Label {
  readonly name: string | undefined;
  readonly isLoop: boolean;
}

export interface Block {
  readonly kind: 'block';
  readonly label: Label;
  /** The handlers do not cover these. */
  readonly declarations: readonly Step[];
  readonly handlers: readonly Handler[];
  readonly body: readonly Step[];
}

/** IF and CASE. With an `operand`, a branch is taken if it equals `when`. */
export interface Choice {
  readonly kind: 'choice';
  readonly operand: { readonly value: Expression; readonly holder: Local } | undefined;
  readonly branches: readonly { readonly when: Expression; readonly body: readonly Step[] }[];
  /** Undefined if it is an error that no branch is taken. */
  readonly otherwise: readonly Step[] | undefined;
}

export interface Loop {
  readonly kind: 'loop';
  readonly label: Label;
  readonly rounds:
    | { readonly kind: 'endless' }
    | { readonly kind: 'while' | 'until'; readonly condition: Expression }
    | RangeRounds
    | CursorRounds;
  readonly body: readonly Step[];
}

export interface RangeRounds {
  readonly kind: 'range';
  readonly counter: Local;
  /** Holds the last value. */
  readonly bound: Local;
  readonly low: Expression;
  readonly high: Expression;
  readonly reverse: boolean;
}

export interface CursorRounds {
  readonly kind: 'cursor';
  readonly record: Local;
  readonly cursor: CursorDeclaration;
  readonly args: readonly Expression[];
}

export interface Signal {
  readonly kind: 'signal';
  /** RESIGNAL. */
  readonly again: boolean;
  readonly sqlState: string | undefined;
  /** By names such as MESSAGE_TEXT. EXCEPTION is that of the `ConditionValue` that RAISE names. */
  readonly items: ReadonlyMap<string, Expression>;
}

export interface GetDiagnostics {
  readonly kind: 'getDiagnostics';
  /** Undefined for the items of the statement. */
  readonly condition: Expression | undefined;
  readonly items: readonly { readonly target: Target; readonly item: string }[];
}

export interface ProcedureCall {
  readonly kind: 'call';
  readonly procedure: RoutineName;
  readonly args: readonly Expression[];
}

/** What a statement of a program does. */
export type Action =
  | Block
  | Choice
  | Loop
  | Signal
  | GetDiagnostics
  | ProcedureCall
  | {
      readonly kind: 'declare';
      readonly variables: readonly Local[];
      readonly type: TypeReference;
      readonly value: Expression | undefined;
    }
  | { readonly kind: 'declareCursor' | 'close'; readonly cursor: CursorDeclaration }
  | { readonly kind: 'open'; readonly cursor: CursorDeclaration; readonly args: readonly Expression[] }
  | { readonly kind: 'fetch'; readonly cursor: CursorDeclaration; readonly targets: readonly Local[] }
  | { readonly kind: 'fetchGroupRow' }
  | { readonly kind: 'assign'; readonly target: Target; readonly value: Expression }
  | { readonly kind: 'leave' | 'iterate'; readonly label: Label }
  /** A statement with labels before it, which a GOTO in the same list, or in one inside that, may name. */
  | { readonly kind: 'marked'; readonly names: readonly string[]; readonly action: Action }
  | { readonly kind: 'goto'; readonly name: string }
  /** Outside PL/SQL, the caller gets no conditions but those of the RETURN itself. */
  | { readonly kind: 'return'; readonly value: Expression | undefined; readonly keepsConditions: boolean }
  | { readonly kind: 'sequence'; readonly actions: readonly Action[] }
  | { readonly kind: 'sql'; readonly statement: Statement; readonly assignsUserVariables: boolean };

/** `line` counts from 1 at the start of the text that was read. */
export type Step = Action & { readonly line: number };

export type RoutineType = 'FUNCTION' | 'PROCEDURE';

export interface RoutineName extends TableName {
  readonly type: RoutineType;
}

export type Refusal = (within: 'function' | 'trigger') => SqlError;

export interface Program {
  readonly parameters: readonly ProgramParameter[];
  readonly body: Step;
  /** By slot. */
  readonly variables: readonly Variable[];
  /** The routines that it names. */
  readonly calls: readonly RoutineName[];
  /** Whether it names a table or a savepoint. */
  readonly needsTransaction: boolean;
  readonly hasReturn: boolean;
  /** The error for the first thing in it that a function or a trigger may not do. */
  readonly unfitForFunctions: Refusal | undefined;
}

/** A compound statement outside any routine. CALL, SIGNAL and GET DIAGNOSTICS are programs of one step there. */
export interface AnonymousProgram {
  readonly kind: 'program';
  readonly program: Program;
  readonly isCompound: boolean;
}

export interface Characteristics {
  readonly deterministic?: boolean;
  readonly dataAccess?: 'CONTAINS SQL' | 'NO SQL' | 'READS SQL DATA' | 'MODIFIES SQL DATA';
  readonly security?: 'DEFINER' | 'INVOKER';
  readonly comment?: string;
}

/** What the catalog keeps of a routine's text: the client's bytes, as a character each. */
export interface RoutineText {
  /** What stands between the parentheses. */
  readonly parameters: string;
  readonly body: string;
}

export interface CreateRoutine {
  readonly kind: 'createRoutine';
  readonly routine: RoutineName;
  readonly onExisting: OnExisting;
  readonly definer: AccountReference | undefined;
  readonly isAggregate: boolean;
  readonly returns: TypeReference | undefined;
  readonly characteristics: Characteristics;
  readonly text: RoutineText;
  /** What PL/SQL may repeat after the last END. */
  readonly endName: TableName | undefined;
  readonly program: Program;
}

export type RoutineAction =
  | CreateRoutine
  | { readonly kind: 'alterRoutine'; readonly routine: RoutineName; readonly characteristics: Characteristics }
  | { readonly kind: 'dropRoutine'; readonly routine: RoutineName; readonly ifExists: boolean };
