import type { NamedText } from './context.js';

/** What SHOW STATUS tells of this coordinator. */
export class Counters {
  private readonly startedAtMs = performance.now();
  connections = 0;
  connected = 0;
  running = 0;
  questions = 0;
  preparedStatements = 0;

  /** `questions` is the count for the scope that was asked for. */
  list(questions: number): NamedText[] {
    return Object.entries({
      Connections: this.connections,
      Prepared_stmt_count: this.preparedStatements,
      Queries: this.questions,
      Questions: questions,
      Threads_connected: this.connected,
      Threads_running: this.running,
      Uptime: Math.floor((performance.now() - this.startedAtMs) / 1000),
    }).map(([name, count]) => [name, String(count)]);
  }
}
