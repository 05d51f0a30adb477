import { element } from './dom.js';

export const WINDOW_MS = 120_000;
const [WIDTH, HEIGHT] = [520, 150];
const PLOT = { left: 52, right: WIDTH - 8, top: 10, bottom: HEIGHT - 22 };

export interface Series {
  readonly name: string;
  readonly points: readonly (readonly [atMs: number, value: number])[];
}

function figure(value: number): string {
  return value.toLocaleString('en', { maximumSignificantDigits: 3 });
}

/** The least of 1, 2, 5, 10, 20… that is not below the value. */
function roundUp(value: number): number {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * [1, 2, 5, 10].find((step) => step * power >= value)!;
}

/** Lines over the `WINDOW_MS` up to now, and a legend with their latest values. */
export function drawChart(series: readonly Series[], unit: string, nowMs: number): Element[] {
  const { left, right, top, bottom } = PLOT;
  const ceiling = roundUp(Math.max(1, ...series.flatMap(({ points }) => points.map(([, value]) => value))));
  const x = (atMs: number) => String(right - ((right - left) * (nowMs - atMs)) / WINDOW_MS);
  const y = (value: number) => String(bottom - ((bottom - top) * value) / ceiling);
  const grid = [0, ceiling / 2, ceiling].flatMap((value) => [
    element('line', { x1: String(left), x2: String(right), y1: y(value), y2: y(value) }),
    element('text', { x: String(left - 6), y: y(value), dy: '4', 'text-anchor': 'end' }, figure(value)),
  ]);
  const times = [
    element('text', { x: String(left), y: String(HEIGHT - 4) }, `${WINDOW_MS / 60_000} minutes ago`),
    element('text', { x: String(right), y: String(HEIGHT - 4), 'text-anchor': 'end' }, 'now'),
  ];
  const lines = series.map(({ points }, index) =>
    element('polyline', {
      class: `series-${index}`,
      points: points.map(([atMs, value]) => `${x(atMs)},${y(value)}`).join(' '),
    }),
  );
  const latest = series.map(({ name, points }) => `${name} ${figure(points.at(-1)?.[1] ?? 0)} ${unit}`.trim());
  return [
    element(
      'p',
      { class: 'legend' },
      ...latest.map((text, index) => element('span', { class: `series-${index}` }, text)),
    ),
    element(
      'svg',
      { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: 'img', 'aria-label': latest.join(', ') },
      ...grid,
      ...times,
      ...lines,
    ),
  ];
}
