/**
 * Runs the subqueries of one statement.
 *
 * Those with one result for the whole statement run before it starts. A correlated one runs once for each combination of
 * its arguments. That costs no round trip of its own: its tables are shared joins (see planner/rules/share-reads.ts),
 * and operators evaluate it for many rows at a time, so the lookups of all those runs travel together.
 */
import { SqlError } from '../../shared/errors/index.js';
import type { Call, SessionContext, SubqueryContext } from '../../shared/expression/index.js';
import { assert } from '../../shared/runtime/assert.js';
import type { Value } from '../../shared/values/types.js';
import { isSettled, isSubquery, type Subquery } from '../planner/subquery.js';
import { compileNode } from './compile.js';
import { type Execution, type Operator, Run } from './operator.js';
import { type Answer, type AnswerReader, answerReader } from './subquery-answers.js';

/** Past this size, the answers of correlated subqueries are forgotten. */
const MAX_REMEMBERED_BYTES = 16 * 1024 * 1024;
const ENTRY_BYTES = 256;

const compiled = new WeakMap<Subquery, { operator: Operator; read: AnswerReader }>();
const runners = new WeakMap<SessionContext, SubqueryRunner>();

/**
 * Starts a statement that has these subqueries. Its expressions must be evaluated in the context of the run that this
 * returns, which has all the properties of the one given. Given such a context, it goes on with the same answers.
 */
export async function settleSubqueries(subqueries: readonly Subquery[], execution: Execution): Promise<Run> {
  const runner = runners.get(execution.context) ?? new SubqueryRunner(execution);
  for (const subquery of subqueries) await runner.settle(subquery);
  return runner.run;
}

class SubqueryRunner {
  readonly run: Run;
  private readonly session: SessionContext;
  private readonly visited = new Set<Subquery>();
  private readonly settled = new Map<Subquery, Answer>();
  /** By subquery and arguments. */
  private remembered = new Map<Subquery, Map<string, Promise<Answer>>>();
  private rememberedBytes = 0;

  constructor(execution: Execution) {
    this.session = execution.context;
    this.run = new Run({ ...execution, context: this.contextWith([]) });
    runners.set(this.run.context, this);
  }

  /** Runs it if it is settled, and any such inside it. An error in its own rows counts only if the statement comes to use them. */
  async settle(subquery: Subquery): Promise<void> {
    if (this.visited.has(subquery)) return;
    this.visited.add(subquery);
    for (const nested of subquery.nested) await this.settle(nested);
    if (!isSettled(subquery)) return;
    const answer = await this.answer(subquery, []).catch((error: unknown) => {
      if (!(error instanceof SqlError && /^2[12]/.test(error.sqlState))) throw error;
      const value = () => {
        throw error;
      };
      return { value, bytes: 0 };
    });
    this.run.hold(answer.bytes);
    this.settled.set(subquery, answer);
  }

  private readonly subqueryValue = (call: Call, args: readonly Value[]): Value | Promise<Value> => {
    assert(isSubquery(call), 'the planner has given the call its subquery');
    const { subquery, column } = call;
    if (isSettled(subquery)) return this.settled.get(subquery)!.value(args, column);
    const outerValues = subquery.test.kind === 'any' ? args.slice(subquery.columns.length) : args;
    const answer = subquery.repeatable ? this.recall(subquery, outerValues) : this.answer(subquery, outerValues);
    return answer.then(({ value }) => value(args, column));
  };

  private recall(subquery: Subquery, outerValues: readonly Value[]): Promise<Answer> {
    if (this.rememberedBytes > MAX_REMEMBERED_BYTES) {
      this.remembered = new Map();
      this.remember(-this.rememberedBytes);
    }
    const answers = this.remembered.get(subquery) ?? new Map<string, Promise<Answer>>();
    const key = outerValues.map(spelling).join();
    let answer = answers.get(key);
    if (!answer) {
      answer = this.answer(subquery, outerValues).then((found) => {
        this.remember(ENTRY_BYTES + key.length + found.bytes);
        return found;
      });
      this.remembered.set(subquery, answers.set(key, answer));
    }
    return answer;
  }

  private remember(bytes: number): void {
    this.rememberedBytes += bytes;
    this.run.hold(bytes);
  }

  private async answer(subquery: Subquery, outerValues: readonly Value[]): Promise<Answer> {
    let code = compiled.get(subquery);
    if (!code) {
      code = { operator: compileNode(subquery.root), read: answerReader(subquery) };
      compiled.set(subquery, code);
    }
    const run = this.run.child(subquery.correlated ? this.contextWith(outerValues) : this.run.context);
    try {
      if (run.due()) await run.rest();
      return await code.read(code.operator(run), run);
    } finally {
      run.release();
    }
  }

  /** The session's own context, with more. Its methods still act on the original, which the session goes on using. */
  private contextWith(outerValues: readonly Value[]): SessionContext {
    const added: SubqueryContext = { outerValues, subqueryValue: this.subqueryValue };
    return new Proxy(this.session, {
      get(session, key) {
        if (key === 'outerValues' || key === 'subqueryValue') return added[key];
        const property: unknown = session[key as keyof SessionContext];
        return typeof property === 'function' ? property.bind(session) : property;
      },
    });
  }
}

/** Tells apart any two values of one type, also those that compare equal, such as 'a' and 'A'. */
function spelling(value: Value): string {
  if (value === null) return '';
  const text = Buffer.isBuffer(value) ? value.toString('latin1') : String(value);
  return `${text.length}:${text}`;
}
