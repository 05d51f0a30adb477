import type { Answer, Result } from './answer.js';
import { counted, element } from './dom.js';

function drawResult({ columns, rows, count }: Result): Element[] {
  if (columns.length === 0) return [element('p', {}, `Done: ${counted(count, 'row')} affected`)];
  if (columns.join() === 'EXPLAIN') return [element('pre', { class: 'plan' }, rows.join('\n'))];
  const cell = (value: string | null) => element('td', value === null ? { class: 'null' } : {}, value ?? 'NULL');
  const table = element(
    'table',
    {},
    element('thead', {}, element('tr', {}, ...columns.map((label) => element('th', {}, label)))),
    element('tbody', {}, ...rows.map((row) => element('tr', {}, ...row.map(cell)))),
  );
  const shown = rows.length < count ? `, of which ${rows.length.toLocaleString('en')} are shown` : '';
  return [element('div', { class: 'rows' }, table), element('p', {}, counted(count, 'row') + shown)];
}

export function drawAnswer({ results, error }: Answer): Element[] {
  return [...results.flatMap(drawResult), ...(error ? [element('p', { class: 'error', role: 'alert' }, error)] : [])];
}
