import type { Metric as PrometheusMetric, Registry } from 'prom-client';
import type { Metric } from './instruments.js';

/** The given metrics and those of the process. prom-client is loaded here, so that it does not slow the start. */
export async function createRegistry(metrics: readonly Metric[]): Promise<Registry> {
  const { Registry, collectDefaultMetrics } = await import('prom-client');
  const registry = new Registry();
  collectDefaultMetrics({ register: registry });
  for (const metric of metrics) {
    const { name, help, type } = metric;
    const values = () =>
      metric.samples().map(({ suffix, labels, value }) => ({ metricName: name + suffix, labels, value }));
    // A registry asks nothing else of a metric, and prom-client's own histograms cannot be given their counts.
    const collector = { name, get: async () => ({ name, help, type, values: values() }) };
    registry.registerMetric(collector as unknown as PrometheusMetric);
  }
  return registry;
}
