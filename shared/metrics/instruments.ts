/** What code counts and times itself with. These cost a few additions, and load no library: registry.ts publishes them. */

export interface Sample {
  /** Appended to the metric's name. */
  readonly suffix: string;
  readonly labels: Readonly<Record<string, string>>;
  readonly value: number;
}

export interface Metric {
  readonly name: string;
  readonly help: string;
  readonly type: 'counter' | 'gauge' | 'histogram';
  samples(): Sample[];
}

/** The upper bounds of every histogram's buckets. */
export const BUCKET_SECONDS = [
  0.0001,
  0.00025,
  0.0005,
  0.001,
  0.0025,
  0.005,
  0.01,
  0.025,
  0.05,
  0.1,
  0.25,
  0.5,
  1,
  2.5,
  10,
  60,
  Infinity,
];

/** A metric with at most one label, whose values must be few. */
abstract class Instrument {
  constructor(
    readonly name: string,
    readonly help: string,
    private readonly label?: string,
  ) {}

  protected labelled(key: string): Record<string, string> {
    return this.label ? { [this.label]: key } : {};
  }

  /** One without a label has a series from the start, so that its first rise shows in a rate. */
  protected series<Value>(zero: Value): Map<string, Value> {
    return new Map(this.label ? [] : [['', zero]]);
  }
}

export class Counter extends Instrument implements Metric {
  readonly type = 'counter';
  private readonly counts = this.series(0);

  add(amount = 1, key = ''): void {
    this.counts.set(key, (this.counts.get(key) ?? 0) + amount);
  }

  samples(): Sample[] {
    return [...this.counts].map(([key, value]) => ({ suffix: '', labels: this.labelled(key), value }));
  }
}

interface Buckets {
  readonly counts: Float64Array;
  seconds: number;
}

const noBuckets = (): Buckets => ({ counts: new Float64Array(BUCKET_SECONDS.length), seconds: 0 });

export class Histogram extends Instrument implements Metric {
  readonly type = 'histogram';
  private readonly buckets = this.series(noBuckets());

  observe(ms: number, key = ''): void {
    const seconds = ms / 1000;
    let buckets = this.buckets.get(key);
    if (!buckets) {
      buckets = noBuckets();
      this.buckets.set(key, buckets);
    }
    let index = 0;
    while (seconds > BUCKET_SECONDS[index]!) index++;
    buckets.counts[index]!++;
    buckets.seconds += seconds;
  }

  /** How many fell in each bucket, and in no lower one, over all labels. */
  totals(): number[] {
    return BUCKET_SECONDS.map((_, index) =>
      [...this.buckets.values()].reduce((sum, { counts }) => sum + counts[index]!, 0),
    );
  }

  samples(): Sample[] {
    return [...this.buckets].flatMap(([key, { counts, seconds }]) => {
      const labels = this.labelled(key);
      let count = 0;
      const buckets = BUCKET_SECONDS.map((bound, index) => {
        count += counts[index]!;
        return {
          suffix: '_bucket',
          labels: { ...labels, le: bound === Infinity ? '+Inf' : String(bound) },
          value: count,
        };
      });
      return [...buckets, { suffix: '_sum', labels, value: seconds }, { suffix: '_count', labels, value: count }];
    });
  }
}

/** A number that its owner keeps anyway, read when Prometheus asks. */
export function reading(type: 'counter' | 'gauge', name: string, help: string, read: () => number): Metric {
  return { type, name, help, samples: () => [{ suffix: '', labels: {}, value: read() }] };
}
