import { errors, SqlError } from '../../shared/errors/index.js';
import { assert } from '../../shared/runtime/assert.js';
import { MAX_TIMER_MS, systemRuntime } from '../../shared/runtime/runtime.js';
import { type Bulk, runWrite, type WritePlan } from '../dml/index.js';
import { meters } from '../meters.js';
import type { Execute, Query } from '../parser/index.js';
import type { Frame } from '../routines/index.js';
import type { Isolation, Transaction } from '../transaction/api.js';
import type { Completion } from './api.js';
import { runCommand } from './commands.js';
import { DiagnosticsArea, NO_DIAGNOSTICS } from './diagnostics.js';
import { Execution, type Request } from './execution.js';
import { isPlannable, isWrite, needsOf, needsOfCalls, type Plannable, runRead } from './plans.js';
import type { SessionState } from './state.js';
import type { Planned } from './template.js';
import { statementChanges } from './variables/set.js';

const DONE: Completion = { affectedRows: 0, insertId: 0, info: '' };

/** One statement from start to end: its temporary settings, its attempts, and what it leaves in the session. */
export class StatementRun {
  /** The latest attempt. */
  private execution: Execution;
  private attempts = 0;

  constructor(
    private readonly state: SessionState,
    private request: Request,
    private readonly bulk?: Bulk,
  ) {
    this.execution = new Execution(state, request);
  }

  /** `more` says that another statement's result follows. */
  async run(more: boolean): Promise<void> {
    const { state } = this;
    state.questions++;
    state.process.begin(this.request, ++state.server.counters.questions);
    state.warningCount = 0;
    let completion: Completion;
    try {
      completion = (await this.runRequest()) ?? DONE;
    } catch (error) {
      state.lastInsertId = this.execution.announcedInsertId ?? state.lastInsertId;
      throw recordFailure(state, error, this.execution.area);
    } finally {
      state.process.end();
      if (!state.inTransaction) state.tables.endTransaction();
    }
    this.recordSuccess(completion);
    const behind = this.execution.output.end(completion, more);
    if (behind) await behind;
  }

  /** As a statement of a stored program, which answers the client only if it has rows for it. */
  async runInProgram(frame: Frame): Promise<Completion> {
    const { state } = this;
    if (this.request.template.statement.kind === 'ddl') {
      for (let { host } = frame; host; host = host.outer) host.execution.isIrrevocable = true;
    }
    let completion: Completion;
    try {
      completion = (await this.runRequest()) ?? DONE;
    } catch (error) {
      const { output } = this.execution;
      if (output.streaming && this.request.sink === frame.origin.sink) frame.brokenResult = output;
      throw error;
    } finally {
      const { area } = this.execution;
      if (area.count > 0) frame.raised = area;
      if (!state.inTransaction) state.tables.endTransaction();
    }
    this.recordSuccess(completion);
    const { output } = this.execution;
    if (!output.isResultSet) return completion;
    // Even results without rows must wait for a client that is behind, or a loop would pile them up.
    await output.add([]);
    await output.end(completion, true);
    return completion;
  }

  private runRequest(): Promise<Completion | undefined> {
    return this.request.template.overrides.length > 0 ? this.runOverridden() : this.runTimed();
  }

  /** The prepared statement takes the place of the EXECUTE. */
  private async runPrepared(statement: Execute): Promise<Completion | undefined> {
    const { state } = this;
    this.request = await state.namedStatements.requestFor(statement, this.execution);
    this.execution = new Execution(state, this.request);
    state.process.begin(this.request, state.server.counters.questions);
    return this.runRequest();
  }

  /** SET STATEMENT … FOR. */
  private async runOverridden(): Promise<Completion | undefined> {
    const { state } = this;
    const changes = await statementChanges(this.request.template.overrides, this.execution);
    const before = state.values;
    const during = before.with(changes);
    state.values = during;
    try {
      return await this.runTimed();
    } finally {
      const restored = [...changes.keys()].map((slot) => [slot, before.get(slot)] as const);
      state.values = state.values === during ? before : state.values.with(restored);
    }
  }

  private runTimed(): Promise<Completion | undefined> {
    const { statementTimeMs } = this.state.settings;
    // A stored program is timed as a whole.
    if (statementTimeMs === 0 || (this.state.frame && this.request.template.overrides.length === 0))
      return this.dispatch();
    const expire = () => this.request.cancellation.cancel(errors.statementTimeout());
    const stopTimer = systemRuntime.after(Math.min(statementTimeMs, MAX_TIMER_MS), expire);
    return this.dispatch().finally(stopTimer);
  }

  private dispatch(): Promise<Completion | undefined> {
    const { statement } = this.request.template;
    if (statement.kind === 'execute') return this.runPrepared(statement);
    if (!isPlannable(statement)) return runCommand(statement, this.execution);
    const needs = needsOf(statement, this.request.database);
    if (needs !== 'nothing') this.state.diagnostics = NO_DIAGNOSTICS;
    if (needs === 'functions') return this.runWithFunctions(statement);
    return needs === 'transaction' ? this.runInTransaction(statement) : this.runLocally(needs === 'catalog');
  }

  private async runWithFunctions(statement: Plannable): Promise<Completion | undefined> {
    const query = (statement.kind === 'explain' ? statement.statement : statement) as Query;
    const needs = await needsOfCalls(query, this.execution);
    return needs === 'transaction' ? this.runInTransaction(statement) : this.runLocally(false);
  }

  private async runLocally(needsCatalog: boolean): Promise<Completion | undefined> {
    const { execution } = this;
    if (needsCatalog) await execution.cluster.refreshCatalog();
    const { plan, assumptions } = await this.request.template.planFor(execution);
    if (!needsCatalog && assumptions.readsGlobals) await execution.cluster.refreshCatalog();
    assert(plan.kind === 'select' || plan.kind === 'explain', 'a write needs a transaction');
    return await runRead(plan, execution);
  }

  private async runInTransaction(statement: Plannable): Promise<Completion | undefined> {
    const { control, settings, tables } = this.state;
    const options = this.execution.optionsFor(() => this.execution.canRunAgain, isWrite(statement));
    control.admit(
      settings,
      isWrite(statement) || (statement.kind === 'select' && statement.lock?.mode === 'exclusive'),
    );
    const attempt = (transaction: Transaction) => this.attempt(transaction, options.isolation);
    return await tables.whenFree(
      () => control.transactions.run(options, attempt),
      settings.tableWaitMs,
      options.cancellation,
    );
  }

  private async attempt(transaction: Transaction, isolation: Isolation): Promise<Completion | undefined> {
    if (this.attempts++ > 0) {
      this.state.diagnostics = NO_DIAGNOSTICS;
      meters.retries.add();
      this.execution.restart();
      this.execution = new Execution(this.state, this.request);
    }
    const { execution, bulk } = this;
    const { template } = this.request;
    const planned = template.planFor(execution);
    const { plan, assumptions } = planned instanceof Promise ? await planned : planned;
    const waiting = execution.admit(assumptions, plan.kind === 'select');
    if (waiting) await waiting;
    if (plan.kind === 'select' || plan.kind === 'explain') {
      return await runRead(plan, execution, transaction);
    }
    const replan = () => writePlanOf(template.planFor(execution));
    return await runWrite({ plan, replan, bulk, context: execution, transaction, isolation });
  }

  private recordSuccess({ affectedRows }: Completion): void {
    const { state, execution } = this;
    const { area, output, generatedId } = execution;
    if (area.count > 0) state.diagnostics = area;
    state.warningCount = area.count;
    const gaveRows = output.isResultSet && !this.bulk?.unitResults;
    state.rowCount = gaveRows ? -1 : affectedRows;
    state.foundRows = execution.notedFoundRows ?? (gaveRows ? output.rowCount : state.foundRows);
    state.lastInsertId = generatedId ?? execution.lastInsertId;
    if (generatedId !== undefined && execution.forcedInsertId !== 0)
      state.values = state.values.with([['insert_id', 0]]);
  }
}

/** Every plan of a statement is of one kind. */
function writePlanOf(planned: Planned | Promise<Planned>): WritePlan | Promise<WritePlan> {
  return planned instanceof Promise ? planned.then(writePlanOf) : (planned.plan as WritePlan);
}

/** Leaves the failure for SHOW WARNINGS, and returns it as the client is to see it. */
export function recordFailure(state: SessionState, error: unknown, area?: DiagnosticsArea): SqlError {
  const failure = error instanceof SqlError ? error : reportDefect(state, error);
  if (state.diagnostics.failure !== failure) {
    meters.failures.add(1, String(failure.code));
    state.diagnostics = area ?? new DiagnosticsArea(state.settings);
    state.diagnostics.fail(failure);
    state.warningCount = state.diagnostics.count;
    state.rowCount = -1;
  }
  return failure;
}

function reportDefect({ server, login }: SessionState, error: unknown): SqlError {
  server.logger.error({ err: error, connectionId: login.connectionId }, 'A statement failed unexpectedly');
  return errors.internal(error instanceof Error ? error.message : String(error));
}
