/**
 * Golden scripts: SQL whose answers were recorded from MariaDB, and which Rookery must answer alike.
 *
 * Statements run one at a time, whatever their sessions. One marked `@waits` is left running, and its answer is taken
 * where the script says, so the order of a transcript never depends on timing.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { Client } from './client.js';
import { type Entry, readRecording, showEntry, writeRecording } from './recording.js';
import type { Login, Script, Statement } from './script.js';

interface Outcome {
  readonly source: string;
  readonly line: number;
  readonly rookeryOnly: boolean;
  /** Undefined if this server was not asked. */
  readonly answer: readonly string[] | undefined;
}

const GIVE_UP_MS = 30_000;
/** How many commits, begun later, must overtake a statement before it counts as waiting. */
const OVERTAKING_COMMITS = 8;
const PAUSE_BETWEEN_COMMITS_MS = 5;
const NOT_RECORDED = ['(not recorded)'];

/** One run of a script, in a fresh database named after it. */
class Run {
  private readonly database: string;
  private readonly sessions = new Map<string, Client>();
  private readonly waiting = new Map<string, { statement: Statement; answer: Promise<string[]> | undefined }>();
  private readonly outcomes: Outcome[] = [];

  constructor(
    private readonly script: Script,
    private readonly url: string,
    private readonly admin: Client,
    private readonly isRookery: boolean,
  ) {
    this.database = `golden_${script.name.replace(/\W/g, '_')}`;
  }

  async play(): Promise<Outcome[]> {
    await this.dropDatabases();
    await this.admin.run(`CREATE DATABASE ${this.database}`);
    try {
      for (const step of this.script.steps) {
        await this.resume(step.session);
        if (step.kind === 'statement') await this.execute(step);
        else if (step.kind === 'login') await this.logIn(step);
      }
      for (const session of [...this.waiting.keys()]) await this.resume(session);
    } finally {
      for (const client of this.sessions.values()) client.close();
    }
    await this.dropDatabases();
    return this.outcomes;
  }

  private async dropDatabases(): Promise<void> {
    for (const suffix of ['', '_probe']) await this.admin.run(`DROP DATABASE IF EXISTS ${this.database}${suffix}`);
  }

  private async clientOf(session: string): Promise<Client> {
    if (!this.sessions.has(session)) {
      this.sessions.set(session, await Client.open(this.url));
      await this.sessions.get(session).run(`USE ${this.database}`);
    }
    return this.sessions.get(session);
  }

  private async logIn({ session, user, password, line }: Login): Promise<void> {
    let answer = 'logged in';
    try {
      const client = await Client.open(Object.assign(new URL(this.url), { username: user, password }).href);
      this.sessions.get(session)?.close();
      this.sessions.set(session, client);
    } catch (error) {
      answer = `error ${error.errno} (${error.sqlState}): ${error.sqlMessage}`;
    }
    this.outcomes.push({ source: `/* ${session} logs in as ${user} */`, line, rookeryOnly: false, answer: [answer] });
  }

  private async execute(statement: Statement): Promise<void> {
    const { session, source, directives } = statement;
    const isAsked = this.isRookery || !directives.has('rookery-only');
    const answer = isAsked ? (await this.clientOf(session)).answer(statement) : undefined;
    if (!directives.has('waits')) return this.note(statement, source, answer);
    this.waiting.set(session, { statement, answer });
    return this.note(statement, source, answer && this.confirmWait(answer));
  }

  private async resume(session: string): Promise<void> {
    const waiter = this.waiting.get(session);
    this.waiting.delete(session);
    if (waiter) await this.note(waiter.statement, `/* ${session} resumes */`, waiter.answer);
  }

  /** Measures the wait in the server's own work, so that a slow machine allows the statement as much longer. */
  private async confirmWait(answer: Promise<unknown>): Promise<string[]> {
    let isAnswered = false;
    void answer.then(() => {
      isAnswered = true;
    });
    await this.admin.run(`CREATE DATABASE IF NOT EXISTS ${this.database}_probe`);
    await this.admin.run(`CREATE TABLE IF NOT EXISTS ${this.database}_probe.commits (n INT)`);
    for (let commit = 0; commit < OVERTAKING_COMMITS; commit++) {
      await sleep(PAUSE_BETWEEN_COMMITS_MS);
      await this.admin.run(`INSERT INTO ${this.database}_probe.commits VALUES (${commit})`);
    }
    return [isAnswered ? 'does not wait' : 'waits'];
  }

  private async note({ line, directives }: Statement, source: string, pending?: Promise<string[]>): Promise<void> {
    const answer = pending && (await Promise.race([pending, sleep(GIVE_UP_MS, undefined, { ref: false })]));
    if (pending && !answer) throw new Error(`${this.script.path}:${line}: no answer; does it wait for a lock?`);
    this.outcomes.push({ source, line, rookeryOnly: directives.has('rookery-only'), answer });
  }
}

async function play(script: Script, url: string): Promise<{ outcomes: Outcome[]; isRookery: boolean }> {
  const admin = await Client.open(url);
  try {
    const [[version]] = await admin.run('SELECT VERSION()');
    const isRookery = version.includes('Rookery');
    return { outcomes: await new Run(script, url, admin, isRookery).play(), isRookery };
  } finally {
    admin.close();
  }
}

/** Rookery may record only what is marked `@rookery-only`, and MariaDB all else. Other answers stay as they were. */
export async function record(script: Script, url: string): Promise<void> {
  const { outcomes, isRookery } = await play(script, url);
  const recorded = readRecording(script);
  const entries = outcomes.map(({ source, answer, rookeryOnly }): Entry => {
    const earlier = recorded(source) ?? NOT_RECORDED;
    return { source, answer: rookeryOnly === isRookery ? answer : earlier };
  });
  writeRecording(script, entries);
}

/** Describes each answer that is not the recorded one. */
export async function check(script: Script, url: string): Promise<string[]> {
  const { outcomes } = await play(script, url);
  const recorded = readRecording(script);
  return outcomes.flatMap(({ source, line, answer }) => {
    const expected = recorded(source) ?? NOT_RECORDED;
    if (!answer || answer.join('\n') === expected.join('\n')) return [];
    const marked = (mark: string, lines: readonly string[], others: readonly string[]) =>
      lines.filter((text, index) => text !== others[index]).map((text) => `${mark} ${text}`);
    const changes = [...marked('recorded:', expected, answer), ...marked('answered:', answer, expected)];
    return [`${script.name}.sql:${line}\n${showEntry({ source, answer: changes })}`];
  });
}
