/**
 * Runs a deployment's containers as processes. Each gets a loopback address of its own in place of 0.0.0.0 and of its
 * DNS name, and folders in place of its mounts. Arguments, variables and ports are otherwise the deployment's own.
 */
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { type Child, spawnChild } from '../../cli/child.js';
import { temporaryDirectory } from '../support/command.js';
import { cleanEnvironment } from '../support/server-process.js';
import { DEPLOY } from './manifests.js';

export interface Container {
  /** As others name it. */
  readonly host: string;
  readonly args: readonly string[];
  readonly env: Record<string, string>;
  /** By path in the container. */
  readonly mounts: Record<string, string>;
}

export class Sandbox {
  readonly directory = temporaryDirectory();
  readonly secrets = join(this.directory, 'secrets');
  readonly passwords: Record<string, string>;
  readonly running = new Map<string, Child>();
  log = '';
  private readonly addresses = new Map<string, string>();
  private lastAddress = 0;

  constructor() {
    execFileSync(join(DEPLOY, 'make-secrets'), [this.secrets]);
    const lines = readFileSync(join(this.secrets, 'passwords.env'), 'utf8').trim().split('\n');
    this.passwords = Object.fromEntries(lines.map((line) => line.split('=')));
  }

  /** Gives the hosts new addresses, for the containers that start from now on. */
  assign(hosts: readonly string[]): void {
    for (const host of hosts) this.addresses.set(host, `127.${1 + (process.pid % 250)}.7.${++this.lastAddress}`);
  }

  addressOf(host: string): string {
    return this.addresses.get(host);
  }

  volume(name: string): string {
    mkdirSync(join(this.directory, name), { recursive: true });
    return join(this.directory, name);
  }

  start({ host, args, env, mounts }: Container): Child {
    const places = [['0.0.0.0', this.addressOf(host)], ...Object.entries(mounts)];
    for (const [name, address] of this.addresses) places.push([`${name}:`, `${address}:`]);
    const localize = (text: string) => places.reduce((result, [from, to]) => result.replaceAll(from, to), text);
    const variables = Object.fromEntries(Object.entries(env).map(([name, value]) => [name, localize(value)]));
    const child = spawnChild(args.map(localize), { ...cleanEnvironment(), ...variables }, 'pipe', this.volume('work'));
    child.started.catch(() => {});
    child.process.stderr.setEncoding('utf8').on('data', (text) => {
      this.log += `${host}: ${text}`;
    });
    this.running.set(host, child);
    return child;
  }

  async answers(host: string, port: number, path: string): Promise<boolean> {
    const url = `http://${this.addressOf(host)}:${port}${path}`;
    return fetch(url, { headers: { connection: 'close' } }).then(
      ({ ok }) => ok,
      () => false,
    );
  }

  async killAll(): Promise<void> {
    for (const child of this.running.values()) child.process.kill('SIGKILL');
    await Promise.all([...this.running.values()].map(({ exited }) => exited));
  }

  async close(): Promise<void> {
    await this.killAll();
    rmSync(this.directory, { recursive: true, force: true, maxRetries: 3 });
  }
}
