import type { Registry } from 'prom-client';

/** A number that its owner keeps anyway, read when Prometheus asks. */
export interface Metric {
  readonly name: string;
  readonly help: string;
  readonly kind: 'counter' | 'gauge';
  read(): number;
}

/** The given metrics and those of the process. prom-client is loaded here, so that it does not slow the start. */
export async function createRegistry(metrics: readonly Metric[]): Promise<Registry> {
  const { Counter, Gauge, Registry, collectDefaultMetrics } = await import('prom-client');
  const registry = new Registry();
  collectDefaultMetrics({ register: registry });
  for (const { name, help, kind, read } of metrics) {
    const metric = new (kind === 'counter' ? Counter : Gauge)({
      name,
      help,
      registers: [registry],
      collect() {
        metric.reset();
        metric.inc(read());
      },
    });
  }
  return registry;
}
