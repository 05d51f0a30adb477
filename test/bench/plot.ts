/** Recall against speed, as an SVG image. */
import { whole } from './report.js';
import { TARGET_RECALL } from './searched-table.js';
import { K } from './truth.js';

export interface Curve {
  readonly name: string;
  /** In order of rising recall. */
  readonly points: readonly { readonly recall: number; readonly queriesPerSecond: number }[];
}

const WIDTH = 720;
const HEIGHT = 380;
const FRAME = { left: 70, right: 510, top: 44, bottom: 326 };
const LEGEND_ROW = 22;
const MAX_TICKS = 6;
/** Okabe and Ito's, which colour-blind readers can tell apart. */
const COLOURS = ['#0072b2', '#d55e00', '#e69f00', '#009e73', '#cc79a7', '#56b4e9'];
/** Settings that find less are of no use, and would squeeze the rest. */
export const LEAST_PLOTTED_RECALL = 0.95;

/** Round values that span a range, and where a value falls between two coordinates. */
function axis(least: number, most: number, from: number, to: number) {
  const roughStep = (most - least) / MAX_TICKS;
  const power = 10 ** Math.floor(Math.log10(roughStep));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((size) => size >= roughStep);
  // Rounding error must not add a tick.
  const [first, last] = [Math.floor(least / step + 1e-9), Math.ceil(most / step - 1e-9)];
  return {
    ticks: Array.from({ length: last - first + 1 }, (_, index) => (first + index) * step),
    place: (value: number) => Math.round(from + ((to - from) * (value / step - first)) / (last - first)),
  };
}

function label(x: number, y: number, content: string, anchor = 'start'): string {
  return `<text x="${x}" y="${y}" text-anchor="${anchor}">${content}</text>`;
}

export function recallPlot(title: string, curves: readonly Curve[]): string {
  const { left, right, top, bottom } = FRAME;
  const all = curves.flatMap(({ points }) => points);
  const x = axis(Math.min(TARGET_RECALL, ...all.map(({ recall }) => recall)), 1, left, right);
  const y = axis(0, Math.max(1, ...all.map(({ queriesPerSecond }) => queriesPerSecond)), bottom, top);
  const drawCurve = ({ name, points }: Curve, index: number) => {
    const colour = COLOURS[index % COLOURS.length];
    const places = points.map(({ recall, queriesPerSecond }) => [x.place(recall), y.place(queriesPerSecond)]);
    const legendY = top + 6 + index * LEGEND_ROW;
    return [
      `<path d="M${right + 18} ${legendY}h18M${places.join(' ')}" fill="none" stroke="${colour}" stroke-width="2"/>`,
      ...places.map(([cx, cy]) => `<circle cx="${cx}" cy="${cy}" r="3" fill="${colour}"/>`),
      label(right + 42, legendY + 4, name),
    ];
  };
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" width="${WIDTH}" height="${HEIGHT}" font-family="sans-serif" font-size="12" fill="#222">`,
    `<title>${title}</title>`,
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="#fff"/>`,
    `<g font-size="14" font-weight="bold">${label(left, 24, title)}</g>`,
    `<path d="${y.ticks.map((tick) => `M${left} ${y.place(tick)}H${right}`).join('')}" stroke="#ddd"/>`,
    `<path d="M${x.place(TARGET_RECALL)} ${top}V${bottom}" stroke="#888" stroke-dasharray="4"/>`,
    ...y.ticks.map((tick) => label(left - 8, y.place(tick) + 4, whole(tick), 'end')),
    ...x.ticks.map((tick) => label(x.place(tick), bottom + 18, String(Number(tick.toFixed(3))), 'middle')),
    label((left + right) / 2, bottom + 40, `Recall@${K}`, 'middle'),
    `<g transform="rotate(-90)">${label(-(top + bottom) / 2, 18, 'Queries a second, 1 client', 'middle')}</g>`,
    ...curves.flatMap(drawCurve),
    '</svg>\n',
  ].join('\n');
}
