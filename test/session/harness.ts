/** An engine over a data node in this process, whose calls to the cluster a test can count and break. */
import { rmSync } from 'node:fs';
import { after } from 'node:test';
import type { BulkParameter, Completion, Engine, ResultSink, Session } from '../../coordinator/session/api.js';
import { createEngine } from '../../coordinator/session/index.js';
import { connectCluster } from '../../coordinator/transaction/index.js';
import { DataNode } from '../../datanode/node.js';
import { openDataDirectory } from '../../datanode/storage/data-directory.js';
import { createVectorService } from '../../datanode/vector/index.js';
import { foundCluster } from '../../shared/cluster/found.js';
import { DEFAULT_COLLATION, getCollation } from '../../shared/collation/index.js';
import { LocalTransport } from '../../shared/rpc/local.js';
import { silentLogger } from '../../shared/runtime/logger.js';
import { systemRuntime } from '../../shared/runtime/runtime.js';
import { DOUBLE, INT, NULL_TYPE, varbinary, varchar } from '../../shared/values/type-facts.js';
import type { Row, TypedValue } from '../../shared/values/types.js';
import { temporaryDirectory } from '../support/command.js';

export const DEFAULT = Symbol('default');
export const IGNORE = Symbol('ignore');
type Argument = number | string | Buffer | null;

export interface Answer extends Completion {
  readonly rows: Row[];
}

function typed(value: Argument): TypedValue {
  if (value === null) return { type: NULL_TYPE, value };
  if (typeof value === 'number') return { type: Number.isInteger(value) ? INT : DOUBLE, value };
  return { type: typeof value === 'string' ? varchar(value.length) : varbinary(value.length), value };
}

export class Client {
  constructor(readonly session: Session) {}

  run(sql: string): Promise<Answer> {
    return answerOf((sink) => this.session.query(Buffer.from(sql), true, sink));
  }

  async rows(sql: string): Promise<Row[]> {
    return (await this.run(sql)).rows;
  }

  async prepare(sql: string): Promise<(...values: Argument[]) => Promise<Answer>> {
    const statement = await this.session.prepare(Buffer.from(sql));
    return (...values) => answerOf((sink) => statement.execute(values.map(typed), sink));
  }

  async bulk(sql: string, rows: (Argument | symbol)[][], unitResults = false): Promise<Answer> {
    const statement = await this.session.prepare(Buffer.from(sql));
    const parameterOf = (value: Argument | symbol) =>
      (typeof value === 'symbol' ? value.description : typed(value)) as BulkParameter;
    const parameters = rows.map((row) => row.map(parameterOf));
    return answerOf((sink) => statement.executeBulk(parameters, unitResults, sink));
  }
}

/** The answer to the last statement of a command. */
async function answerOf(command: (sink: ResultSink) => Promise<void>): Promise<Answer> {
  let rows: Row[] = [];
  let width = 0;
  let answer: Answer;
  await command({
    columns(columns) {
      width = columns.length;
    },
    rows: (batch) => void rows.push(...batch.map((row) => row.slice(0, width))),
    end(completion) {
      answer = { ...completion, rows };
      rows = [];
    },
  });
  return answer;
}

export interface Rig {
  readonly engine: Engine;
  connect(): Promise<Client>;
  /** Sees each call that a statement makes on its transaction, such as `write`, and may throw in its place. */
  intercept: (method: string) => void;
  /** The calls made during `action`. */
  callsOf(action: () => Promise<unknown>): Promise<string[]>;
}

/** One rig for all the tests of a file. */
export async function openRig(): Promise<Rig> {
  const path = temporaryDirectory();
  const directory = await openDataDirectory(path);
  const transport = new LocalTransport(systemRuntime);
  const join = ['local'];
  const common = { address: 'local', join, transport, runtime: systemRuntime, logger: silentLogger };
  const vectors = createVectorService({ directory: directory.vectorDirectory, logger: silentLogger });
  const onFatal = (error: Error) => Promise.reject(error);
  const node = await DataNode.open({ ...common, ...directory, endpoint: transport, vectors, onFatal });
  await foundCluster({ ...common, addresses: join, waitMs: 30_000 });
  const cluster = await connectCluster(common);
  after(async () => {
    for (const resource of [cluster, node, vectors, transport, directory]) await resource.close();
    rmSync(path, { recursive: true, force: true });
  });

  const openSession = cluster.openSession.bind(cluster);
  cluster.openSession = () => {
    const transactions = openSession();
    const run = transactions.run.bind(transactions);
    transactions.run = (options, body) => run(options, (transaction) => body(watched(transaction, rig)));
    return transactions;
  };
  const engine = createEngine({ cluster, logger: silentLogger, version: 'test' });
  const rig: Rig = {
    engine,
    intercept() {},
    async connect() {
      const collationId = getCollation(DEFAULT_COLLATION).id;
      const client = { user: 'root', host: 'localhost', address: '127.0.0.1' };
      const admitted = await engine.admission.admit({ ...client, isSecure: false, proves: async () => true });
      const login = { ...client, ...admitted, connectionId: engine.nextConnectionId(), collationId };
      const session = engine.openSession({ ...login, foundRows: false });
      await session.useDatabase('test');
      return new Client(session);
    },
    async callsOf(action) {
      const calls: string[] = [];
      rig.intercept = (method) => calls.push(method);
      await action().finally(() => {
        rig.intercept = () => {};
      });
      return calls;
    },
  };
  return rig;
}

function watched<Transaction extends object>(transaction: Transaction, rig: Rig): Transaction {
  for (const method of ['read', 'lock', 'write', 'takeIds', 'takeRowIds']) {
    const call = transaction[method].bind(transaction);
    transaction[method] = async (...args: unknown[]) => {
      rig.intercept(method);
      return call(...args);
    };
  }
  return transaction;
}
