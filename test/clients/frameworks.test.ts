/** Query builders, ORMs, a vector store and a load generator as they are published, each in a database of its own. */
import { describe, it } from 'node:test';
import { startCluster, startEmbedded } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';
import { useKnex } from './frameworks/knex.js';
import { useLangChain } from './frameworks/langchain.js';
import { useSequelize } from './frameworks/sequelize.js';
import { sysbenchMissing, useSysbench } from './frameworks/sysbench.js';
import { useTypeOrm } from './frameworks/typeorm.js';

const SHAPES = { embedded: startEmbedded, 'on three data nodes': startCluster };
const FRAMEWORKS = {
  knex: useKnex,
  typeorm: useTypeOrm,
  sequelize: useSequelize,
  langchain: useLangChain,
  sysbench: useSysbench,
};

describe('frameworks', { concurrency: true }, () => {
  for (const [shape, start] of Object.entries(SHAPES)) {
    describe(shape, { concurrency: true }, async () => {
      const server = await serverForFile(start());
      const root = await server.connect();
      for (const [name, use] of Object.entries(FRAMEWORKS)) {
        it(name, { skip: name === 'sysbench' && sysbenchMissing }, async () => {
          await root.query(`CREATE DATABASE ${name}`);
          await root.query(`GRANT ALL ON ${name}.* TO ${name} IDENTIFIED BY 'secret'`);
          await use({ host: '127.0.0.1', port: server.port, user: name, password: 'secret', database: name });
        });
      }
    });
  }
});
