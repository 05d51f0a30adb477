import { errors } from '../../shared/errors/index.js';
import { NULL_TYPE } from '../../shared/values/type-facts.js';
import type { TypedValue } from '../../shared/values/types.js';
import type { Bulk } from '../dml/index.js';
import type { BulkParameter, PreparedStatement, ResultColumn, ResultSink } from './api.js';
import { bulkArguments } from './arguments.js';
import { isWrite } from './plans.js';
import { type Preparation, prepareText } from './preparation.js';
import type { ClientSession } from './session.js';
import { StatementRun } from './statement-run.js';

/** A prepared statement of the binary protocol. */
export class Prepared implements PreparedStatement {
  readonly columns: readonly ResultColumn[];
  readonly parameterCount: number;
  readonly isProgram: boolean;

  private constructor(
    private readonly session: ClientSession,
    private readonly preparation: Preparation,
  ) {
    this.columns = preparation.columns;
    this.parameterCount = preparation.parameterCount;
    this.isProgram = preparation.template.statement.kind === 'program';
  }

  static async from(sql: Buffer, session: ClientSession): Promise<Prepared> {
    const preparation = await prepareText(sql, session.status, session.nextCancellation());
    session.status.warningCount = 0;
    return new Prepared(session, preparation);
  }

  execute(parameters: readonly TypedValue[], sink: ResultSink): Promise<void> {
    return this.session.command(() => this.run(this.emptyIsNull ? parameters.map(nullIfEmpty) : parameters, sink));
  }

  executeBulk(given: Bulk['rows'], unitResults: boolean, sink: ResultSink): Promise<void> {
    return this.session.command(() => {
      const { statement } = this.preparation.template;
      const rows = this.emptyIsNull ? given.map((row) => row.map(nullIfEmpty)) : given;
      const [first] = rows;
      if (!first || this.parameterCount === 0 || !isWrite(statement)) throw errors.notInBulk();
      return this.run(bulkArguments(first), sink, { rows, unitResults });
    });
  }

  private get emptyIsNull(): boolean {
    return this.session.status.settings.sqlMode.has('EMPTY_STRING_IS_NULL');
  }

  private run(parameters: readonly TypedValue[], sink: ResultSink, bulk?: Bulk): Promise<void> {
    const { source, template, database } = this.preparation;
    const cancellation = this.session.nextCancellation();
    const request = { source, template, arguments: parameters, database, cancellation, sink };
    return new StatementRun(this.session.status, request, bulk).run(false);
  }
}

function nullIfEmpty<Parameter extends BulkParameter>(parameter: Parameter): Parameter | TypedValue {
  return typeof parameter === 'object' && parameter.value === '' ? { type: NULL_TYPE, value: null } : parameter;
}
