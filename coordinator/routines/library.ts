/** The routines of the catalog, each compiled once for as long as its record stays the same. */
import { errors } from '../../shared/errors/index.js';
import type { Authority } from '../accounts/index.js';
import {
  type Catalog,
  type CreationContext,
  fullName,
  qualify,
  type RoutineDef,
  type RoutineKey,
} from '../catalog/index.js';
import { type Dialect, type Program, parseStoredProgram, type RoutineName } from '../parser/index.js';
import { dialectOf } from '../session/variables/settings.js';
import { characteristicLines } from '../show/routine-facts.js';
import type { Code } from './code.js';
import { compileProgram } from './compiler.js';
import { compileType } from './types.js';

const programs = new WeakMap<RoutineDef, Program>();
const codes = new WeakMap<RoutineDef, Code>();
/** The authority that was last found to have EXECUTE on each. */
const executors = new WeakMap<RoutineDef, Authority>();
const transactionNeeds = new WeakMap<Catalog, Map<RoutineDef, boolean>>();

export function keyOf({ type, ...name }: RoutineName, database: string | undefined): RoutineKey {
  return { type, ...qualify(name, database) };
}

/** Whoever may not run a routine is not told whether it exists. */
export function routineToRun(key: RoutineKey, catalog: Catalog, authority: Authority): RoutineDef {
  authority.requireOnRoutine(key, 'EXECUTE');
  const routine = catalog.findRoutine(key);
  if (!routine) throw errors.unknownRoutine(key.type, fullName(key));
  return routine;
}

/** For the account that a routine runs as, which needs EXECUTE just as its caller does. */
export function requireToRun(routine: RoutineDef, authority: Authority): void {
  if (executors.get(routine) === authority) return;
  authority.requireOnRoutine(routine, 'EXECUTE');
  executors.set(routine, authority);
}

export function creationDialect({ sqlMode, clientCharset, connectionCollation }: CreationContext): Dialect {
  return dialectOf(new Set(sqlMode.split(',')), clientCharset, connectionCollation);
}

export function programOf(routine: RoutineDef): Program {
  if (!programs.has(routine)) programs.set(routine, parseStoredProgram(routine, creationDialect(routine)));
  return programs.get(routine)!;
}

export function codeOf(routine: RoutineDef): Code {
  if (!codes.has(routine)) codes.set(routine, compileRoutine(routine));
  return codes.get(routine)!;
}

function compileRoutine(routine: RoutineDef): Code {
  const { returns, databaseCollation: collation } = routine;
  const program = programOf(routine);
  const options = { name: fullName(routine), collation, lineOffset: characteristicLines(routine).length };
  if (!returns) return compileProgram(program, options);
  const type = returns.kind === 'column' ? compileType(returns, collation) : () => returns;
  const variables = [...program.variables, { name: `${routine.name}()` }];
  return compileProgram({ ...program, variables }, { ...options, result: { slot: variables.length - 1, type } });
}

/** Whether it, or any routine that it may come to call, names a table. */
export function needsTransaction(routine: RoutineDef, catalog: Catalog): boolean {
  const known = transactionNeeds.get(catalog) ?? new Map<RoutineDef, boolean>();
  if (!known.has(routine)) {
    const needs = reachedFrom(routine, catalog).some((each) => programOf(each).needsTransaction);
    transactionNeeds.set(catalog, known.set(routine, needs));
  }
  return known.get(routine)!;
}

/** The routine, and all that it may come to call. */
export function reachedFrom(routine: RoutineDef, catalog: Catalog): RoutineDef[] {
  const reached = new Set([routine]);
  for (const caller of reached) {
    for (const call of programOf(caller).calls) {
      const callee = catalog.findRoutine(keyOf(call, caller.database));
      if (callee) reached.add(callee);
    }
  }
  return [...reached];
}
