/** One server's counters, for metrics and COM_STATISTICS. */
export class WireStatistics {
  openConnections = 0;
  acceptedConnections = 0;
  commands = 0;
  errors = 0;
  private readonly startedMs = performance.now();

  /** In the layout that `mariadb-admin status` and the client's `\s` expect. */
  summary(): string {
    const uptimeSeconds = Math.floor((performance.now() - this.startedMs) / 1000);
    return [
      `Uptime: ${uptimeSeconds}`,
      `Threads: ${this.openConnections}`,
      `Questions: ${this.commands}`,
      `Queries per second avg: ${(this.commands / Math.max(uptimeSeconds, 1)).toFixed(3)}`,
    ].join('  ');
  }
}
