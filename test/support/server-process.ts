import { type Child, spawnChild } from '../../cli/child.js';
import { formatAddress } from '../../shared/http/address.js';

/** A paused child cannot notice that its parent has gone, so the parent sees to it. */
const running = new Set<Child>();
process.on('exit', () => {
  for (const child of running) child.process.kill('SIGKILL');
});

const SETTING = /^(ROOKERY|ADMIN|EMBEDDING|LLM|OPENAI|RERANKING|LLAMA|AWS|MANAGED|QUOTA)_/i;

/** This process's environment, less any Rookery settings of whoever runs the tests. */
export function cleanEnvironment(): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !SETTING.test(name)));
}

/** Where on the network a process runs. */
export interface Site {
  readonly host: string;
  /** The command that puts it there. */
  readonly launcher: readonly string[];
}

export const LOOPBACK: Site = { host: '127.0.0.1', launcher: [] };

/** One `rookery` process, which can be killed, paused and started again on the same ports. */
export class ServerProcess {
  /** Its SQL address, or its address in the cluster if it is a data node. */
  address = '';
  port = 0;
  httpPort = 0;
  /** All that it has written to stderr, through restarts. */
  log = '';
  private child: Child | undefined;

  constructor(
    readonly name: string,
    private readonly args: readonly string[],
    private readonly env: NodeJS.ProcessEnv,
    private readonly directory: string,
    readonly dataDirectory?: string,
    private readonly site = LOOPBACK,
  ) {}

  get host(): string {
    return this.site.host;
  }

  get pid(): number {
    return this.child!.process.pid!;
  }

  /** Resolves once it listens. */
  async start(): Promise<this> {
    const ports = { ROOKERY_PORT: String(this.port), ROOKERY_HTTP_PORT: String(this.httpPort) };
    const env = { ...cleanEnvironment(), ...ports, ROOKERY_DATA_DIR: this.dataDirectory, ...this.env };
    const child = spawnChild(this.args, env, 'pipe', this.directory, this.site.launcher);
    this.child = child;
    running.add(child);
    void child.exited.then(() => running.delete(child));
    child.process.stderr!.setEncoding('utf8').on('data', (text) => {
      this.log += text;
    });

    const { address, httpAddress } = await child.started.catch((error) => {
      throw new Error(`${this.name} did not start: ${error.message}\n${this.log}`);
    });
    this.address = formatAddress(address);
    this.port = address.port;
    this.httpPort = httpAddress!.port;
    return this;
  }

  /** kill -9. */
  async kill(): Promise<void> {
    await this.stopWith('SIGKILL');
  }

  /** Asks it to stop, and returns its exit code. */
  terminate(): Promise<number | string | undefined> {
    return this.stopWith('SIGTERM');
  }

  /** Kills it first, if it is running. */
  async restart(): Promise<void> {
    await this.kill();
    await this.start();
  }

  pause(): void {
    this.child!.process.kill('SIGSTOP');
  }

  resume(): void {
    this.child!.process.kill('SIGCONT');
  }

  http(path: string, init?: RequestInit): Promise<Response> {
    return fetch(`http://${this.host}:${this.httpPort}${path}`, { headers: { connection: 'close' }, ...init });
  }

  private async stopWith(signal: NodeJS.Signals): Promise<number | string | undefined> {
    this.child?.process.kill(signal);
    return this.child?.exited;
  }
}
