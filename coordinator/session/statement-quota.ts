import { errors } from '../../shared/errors/index.js';
import type { Server } from './state.js';

/** One session's share of the prepared statements that a coordinator may hold. */
export class StatementQuota {
  private held = 0;
  private isClosed = false;

  constructor(private readonly server: Server) {}

  take(): void {
    if (this.isClosed) throw errors.interrupted();
    const { counters, globals } = this.server;
    const limit = globals.values.get('max_prepared_stmt_count') as number;
    if (counters.preparedStatements >= limit) throw errors.tooManyStatements(limit);
    counters.preparedStatements++;
    this.held++;
  }

  giveBack(): void {
    if (this.isClosed) return;
    this.server.counters.preparedStatements--;
    this.held--;
  }

  close(): void {
    this.server.counters.preparedStatements -= this.held;
    this.held = 0;
    this.isClosed = true;
  }
}
