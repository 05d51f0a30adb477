import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { startCluster, startEmbedded } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';
import { check } from './runner.js';
import { loadScript, scriptNames } from './script.js';

const SHAPES = { embedded: startEmbedded, 'on three data nodes': startCluster };

describe('golden scripts', { concurrency: true }, () => {
  for (const [shape, start] of Object.entries(SHAPES)) {
    describe(shape, { concurrency: 1 }, async () => {
      const server = await serverForFile(start());
      for (const name of scriptNames()) {
        it(name, async () => {
          const differences = await check(loadScript(name), server.url);
          if (differences.length > 0) assert.fail(differences.join('\n'));
        });
      }
    });
  }
});
