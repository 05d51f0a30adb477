/** Runs the program in the manual's walkthrough, against a stand-in for the model service. */
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join, resolve } from 'node:path';
import { json } from 'node:stream/consumers';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { temporaryDirectory } from '../support/command.js';
import { startEmbedded } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';

const TOPICS = ['tea', 'bread', 'kettle', 'oven'];
const PAGES = {
  'drinks.md': '# Drinks\n\n## Tea\n\nSteep tea for three minutes.\n\n## Kettle\n\nDescale the kettle monthly.\n',
  'food.md':
    "# Bread\n\nBread's done when it sounds hollow.\n\n# Oven\n\nHeat the oven first.\n\n# Other\n\nNothing.\n",
  'empty.md': '',
};

/** A vector counts each topic's word, and a chat answers with the first passage that it was given. */
function answer(path: string, { input, messages }) {
  const embed = (text: string) => [...TOPICS.map((word) => text.toLowerCase().split(word).length - 1), 0.1];
  if (path === '/embeddings') return { data: input.map((text) => ({ embedding: embed(text) })) };
  const content = /From (.*):\n.*\n\n(.*)/.exec(messages[0].content)?.slice(1).join(' says: ') ?? 'No idea.';
  return { choices: [{ message: { content } }] };
}

const server = await serverForFile(startEmbedded());

test('the walkthrough answers from the nearest passage, also after its page has changed', async (t) => {
  const models = createServer(async (request, response) => {
    response.end(JSON.stringify(answer(request.url, await json(request))));
  }).listen(0, '127.0.0.1');
  await once(models, 'listening');
  const cwd = temporaryDirectory();
  t.after(() => {
    models.close();
    rmSync(cwd, { recursive: true });
  });

  writeFileSync(join(cwd, 'ask.mjs'), /```js\n(.*?)```/s.exec(readFileSync('docs/walkthrough.md', 'utf8'))[1]);
  symlinkSync(resolve('node_modules'), join(cwd, 'node_modules'));
  mkdirSync(join(cwd, 'pages'));
  for (const [name, text] of Object.entries(PAGES)) writeFileSync(join(cwd, 'pages', name), text);
  const env = {
    DATABASE_URL: server.url,
    OPENAI_BASE_URL: `http://127.0.0.1:${(models.address() as AddressInfo).port}`,
  };
  const run = async (...args: string[]) =>
    (await promisify(execFile)(process.execPath, ['ask.mjs', ...args], { cwd, env })).stdout;

  assert.equal(await run('load', 'pages'), 'drinks.md: 3 passages\nempty.md: 0 passages\nfood.md: 3 passages\n');
  assert.match(
    await run('ask', 'How long does tea take?'),
    /^1\.00 drinks\.md\n(.*\n){4}With the passages: drinks\.md says: Steep tea for three minutes\.\nWithout them: No idea\.\n$/,
  );
  writeFileSync(join(cwd, 'pages', 'drinks.md'), PAGES['drinks.md'].replace('three', 'five'));
  await run('load', 'pages');
  assert.match(await run('ask', 'How long does tea take?'), /Steep tea for five minutes/);
});
