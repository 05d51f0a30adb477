import type { Answer } from './answer.js';
import { drawChart, WINDOW_MS } from './chart.js';
import { byId } from './dom.js';
import { drawMap, MAP_SQL } from './map.js';
import { drawAnswer } from './results.js';
import { type Moment, TRAFFIC_SQL, TrafficMeter } from './traffic.js';

const REFRESH_MS = 2000;

/** Kept only here, so a reload logs out. */
let login = { user: '', password: '' };
const meter = new TrafficMeter();
let moments: Moment[] = [];

function textOf(id: string): string {
  return byId<HTMLInputElement>(id).value;
}

/** Never rejects: a refusal, or a server out of reach, is an answer with an error. */
async function run(sql: string, database = ''): Promise<Answer> {
  try {
    const body = JSON.stringify({ ...login, database, sql });
    const response = await fetch('/console/sql', {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body,
    });
    const answer = await response.json();
    return response.ok ? answer : { results: [], error: answer.detail };
  } catch {
    return { results: [], error: 'The server cannot be reached' };
  }
}

async function refresh(): Promise<void> {
  const { results, error } = await run(`${MAP_SQL}; ${TRAFFIC_SQL}`);
  const [nodes, replicas, traffic] = results;
  byId('trouble').textContent = error ? `Not up to date. ${error}` : '';
  if (nodes && replicas) byId('map').replaceChildren(...drawMap(nodes, replicas));

  const nowMs = performance.now();
  const moment = traffic && meter.next(traffic, nowMs);
  moments = [...moments, ...(moment ? [moment] : [])].filter(({ atMs }) => nowMs - atMs <= WINDOW_MS);
  const series = (name: string, field: keyof Moment) => ({
    name,
    points: moments.map((each) => [each.atMs, each[field]] as const),
  });
  byId('throughput').replaceChildren(...drawChart([series('', 'perSecond')], 'a second', nowMs));
  const latencies = [series('median', 'medianMs'), series('99th percentile', 'slowestHundredthMs')];
  byId('latency').replaceChildren(...drawChart(latencies, 'ms', nowMs));
  setTimeout(refresh, REFRESH_MS);
}

/** Its buttons are off while `work` runs. */
function onSubmit(id: string, work: (button: HTMLElement | null) => Promise<void>): void {
  const form = byId<HTMLFormElement>(id);
  const buttons = Array.from(form.querySelectorAll('button'));
  form.addEventListener('submit', async (event) => {
    event.preventDefault();
    for (const button of buttons) button.disabled = true;
    await work(event.submitter);
    for (const button of buttons) button.disabled = false;
  });
}

onSubmit('login', async () => {
  login = { user: textOf('user'), password: textOf('password') };
  const { results, error } = await run('SELECT CURRENT_USER(), VERSION()');
  byId('refusal').textContent = error ?? '';
  if (error) return;
  byId('who').textContent = results[0]!.rows[0]!.join(' · ');
  byId('login').remove();
  byId('console').hidden = false;
  byId('leave').hidden = false;
  await refresh();
});

onSubmit('query', async (button) => {
  const sql = button?.id === 'plan' ? `EXPLAIN FORMAT=TREE ${textOf('sql')}` : textOf('sql');
  byId('answer').replaceChildren(...drawAnswer(await run(sql, textOf('database'))));
});

byId('sql').addEventListener('keydown', ({ key, ctrlKey, metaKey }) => {
  if (key === 'Enter' && (ctrlKey || metaKey)) byId('run').click();
});
