import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const DEMO = fileURLToPath(new URL('main.js', import.meta.url));

test('the demo searches before and after it kills a node, and clears up', async () => {
  const { stdout } = await promisify(execFile)(process.execPath, [DEMO]);
  const [, before, victim, after] = /^(.*)Killing (\S+)(.*)$/s.exec(stdout);
  const matchesIn = (text: string) => text.match(/^ {2}blue leather boot +\d+ +\d\d +\d+\.\d\d$/gm)?.length;
  assert.deepEqual([matchesIn(before), matchesIn(after)], [5, 10], stdout);
  assert.match(after, /distance\n {2}blue leather boot +\d+ +49 +0\.00\n/);
  assert.deepEqual([before.includes(`${victim} holds`), after.includes(`${victim} holds`)], [true, false]);
  assert.equal(existsSync(/removed (.+)/.exec(after)[1]), false);
});
