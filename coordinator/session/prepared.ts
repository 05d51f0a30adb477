import { errors } from '../../shared/errors/index.js';
import { NULL_TYPE } from '../../shared/values/type-facts.js';
import type { TypedValue } from '../../shared/values/types.js';
import type { Bulk } from '../dml/index.js';
import { parse, scan } from '../parser/index.js';
import type { PreparedStatement, ResultColumn, ResultSink } from './api.js';
import { bulkArguments } from './arguments.js';
import { Execution, type Request } from './execution.js';
import { isPlannable, isWrite, needsOf } from './plans.js';
import type { ClientSession } from './session.js';
import { StatementRun } from './statement-run.js';
import { StatementTemplate } from './template.js';

const UNKNOWN: TypedValue = { type: NULL_TYPE, value: null };
const NOWHERE: ResultSink = { columns() {}, rows: () => undefined, end() {} };

/** It keeps the database that was current when it was prepared, and is planned again whenever a plan no longer suits. */
export class Prepared implements PreparedStatement {
  columns: readonly ResultColumn[] = [];
  private readonly database: string | undefined;

  private constructor(
    private readonly session: ClientSession,
    private readonly template: StatementTemplate,
    readonly parameterCount: number,
  ) {
    this.database = session.status.database;
  }

  static async from(sql: Buffer, session: ClientSession): Promise<Prepared> {
    const scanned = await scan(sql, 0, session.status.settings);
    const { statement, parameterCount, assignsUserVariables } = parse(scanned, 'prepare');
    if (scanned.next !== undefined) throw scanned.trailingError();
    const prepared = new Prepared(session, new StatementTemplate(statement, assignsUserVariables), parameterCount);
    prepared.columns = await prepared.describe();
    session.status.warningCount = 0;
    return prepared;
  }

  execute(parameters: readonly TypedValue[], sink: ResultSink): Promise<void> {
    return this.session.command(() => this.run(parameters, sink));
  }

  executeBulk(rows: Bulk['rows'], unitResults: boolean, sink: ResultSink): Promise<void> {
    return this.session.command(() => {
      const { statement } = this.template;
      const [first] = rows;
      if (!first || this.parameterCount === 0 || !isWrite(statement)) throw errors.notInBulk();
      return this.run(bulkArguments(first), sink, { rows, unitResults });
    });
  }

  private run(parameters: readonly TypedValue[], sink: ResultSink, bulk?: Bulk): Promise<void> {
    return new StatementRun(this.session.status, this.request(parameters, sink), bulk).run(false);
  }

  private request(parameters: readonly TypedValue[], sink: ResultSink): Request {
    const { template, database } = this;
    return { template, database, arguments: parameters, cancellation: this.session.nextCancellation(), sink };
  }

  /** Plans with NULL for every parameter, which finds unknown names now, and the result's columns. */
  private async describe(): Promise<readonly ResultColumn[]> {
    const { statement } = this.template;
    if (!isPlannable(statement)) return [];
    const unknowns = new Array<TypedValue>(this.parameterCount).fill(UNKNOWN);
    const execution = new Execution(this.session.status, this.request(unknowns, NOWHERE));
    if (needsOf(statement, this.database) !== 'nothing') await execution.cluster.refreshCatalog();
    const { plan } = await this.template.planFor(execution);
    if (plan.kind === 'explain') return [];
    return plan.kind === 'select' ? plan.query.columns : (plan.returning?.columns ?? []);
  }
}
