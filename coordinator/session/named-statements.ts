/** PREPARE, EXECUTE and DEALLOCATE PREPARE: prepared statements that SQL itself makes and names. */

import { errors } from '../../shared/errors/index.js';
import { convert, type Expr } from '../../shared/expression/index.js';
import { limits } from '../../shared/limits.js';
import { LONGBLOB, LONGTEXT } from '../../shared/values/type-facts.js';
import type { TypedValue } from '../../shared/values/types.js';
import type { Execute, ExecuteArgument, Expression } from '../parser/index.js';
import { charsetOfNames } from '../parser/literals.js';
import { assignTarget, isTarget } from '../routines/targets.js';
import type { Completion } from './api.js';
import { DEFAULT_INDICATOR, IGNORE_INDICATOR } from './arguments.js';
import { evaluateAlone } from './evaluate.js';
import type { Execution, Request } from './execution.js';
import { type Preparation, prepareText } from './preparation.js';
import type { Server } from './state.js';
import { StatementQuota } from './statement-quota.js';

const PREPARED: Completion = { affectedRows: 0, insertId: 0, info: 'Statement prepared' };

/** One session's, by name in any case. */
export class NamedStatements {
  private readonly byName = new Map<string, Preparation>();
  private heldBytes = 0;
  private readonly quota: StatementQuota;

  constructor(server: Server) {
    this.quota = new StatementQuota(server);
  }

  /** The name's former statement is gone even if this fails. */
  async prepare(name: string, text: Expression, execution: Execution): Promise<Completion> {
    this.forget(name);
    const preparation = await prepareFrom(text, execution);
    if (this.heldBytes + preparation.source.length > limits.heldBytesPerConnection) {
      throw errors.outOfResources(
        `the prepared statements of a session may hold ${limits.heldBytesPerConnection} bytes`,
      );
    }
    this.quota.take();
    this.byName.set(name.toLowerCase(), preparation);
    this.heldBytes += preparation.source.length;
    return PREPARED;
  }

  deallocate(name: string): void {
    if (!this.forget(name)) throw errors.unknownStatement(name, 'DEALLOCATE PREPARE');
  }

  /** What is to run in the place of an EXECUTE. */
  async requestFor({ source, using }: Execute, execution: Execution): Promise<Request> {
    const preparation =
      typeof source === 'string' ? this.byName.get(source.toLowerCase()) : await prepareFrom(source, execution);
    if (!preparation) throw errors.unknownStatement(source as string, 'EXECUTE');
    if (using.length !== preparation.parameterCount) throw errors.wrongArguments('EXECUTE');
    const values: TypedValue[] = [];
    for (const argument of using) values.push(await argumentOf(argument, execution));
    const { template, database, source: text } = preparation;
    const assignArgument = (index: number, value: TypedValue) => {
      const argument = using[index]!;
      if (typeof argument === 'string' || !isTarget(argument)) throw errors.wrongArguments('EXECUTE');
      assignTarget(argument, value, execution);
    };
    const { cancellation, sink } = execution.request;
    return { source: text, arguments: values, database, template, cancellation, sink, assignArgument };
  }

  close(): void {
    this.quota.close();
  }

  private forget(name: string): boolean {
    const key = name.toLowerCase();
    const preparation = this.byName.get(key);
    if (!preparation) return false;
    this.heldBytes -= preparation.source.length;
    this.quota.giveBack();
    return this.byName.delete(key);
  }
}

async function prepareFrom(text: Expression, execution: Execution): Promise<Preparation> {
  const { state, settings } = execution;
  const asString = (bound: Expr) => convert(bound, bound.type.kind === 'binary' ? LONGBLOB : LONGTEXT);
  const { value } = await evaluateAlone(text, 'PREPARE..FROM', execution, asString);
  const sql = Buffer.isBuffer(value) ? value : charsetOfNames(settings.clientCharset).encode(String(value ?? 'NULL'));
  return prepareText(sql, state, execution.cancellation);
}

function argumentOf(argument: ExecuteArgument, execution: Execution): Promise<TypedValue> | TypedValue {
  if (typeof argument === 'string') return argument === 'default' ? DEFAULT_INDICATOR : IGNORE_INDICATOR;
  return evaluateAlone(argument, 'EXECUTE..USING', execution);
}
