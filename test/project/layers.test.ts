import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';

const MAY_IMPORT = {
  shared: ['proto', 'shared'],
  filter: ['filter'],
  coordinator: ['proto', 'shared', 'filter', 'coordinator'],
  datanode: ['proto', 'shared', 'datanode'],
  cli: ['proto', 'shared', 'filter', 'coordinator', 'datanode', 'cli'],
};

function filesIn(folder, ending) {
  return readdirSync(folder, { recursive: true })
    .filter((path) => path.endsWith(ending))
    .map((path) => join(folder, path));
}

function importsOf(path) {
  const matches = readFileSync(path, 'utf8').matchAll(/(?:from |import\(?\s*)'(\.[^']+)'/g);
  return [...matches].map(([, target]) => join(dirname(path), target));
}

for (const [layer, allowed] of Object.entries(MAY_IMPORT)) {
  test(`${layer}/ imports only ${allowed.join(', ')}`, () => {
    const imports = filesIn(layer, '.ts').flatMap((path) => importsOf(path).map((target) => ({ path, target })));
    assert.ok(imports.length > 0);
    assert.deepEqual(
      imports.filter(({ target }) => !allowed.includes(target.split(/[\\/]/)[0])),
      [],
    );
  });
}

test('filter/ imports no package', () => {
  assert.deepEqual(
    filesIn('filter', '.ts').filter((path) => /from '[^.]/.test(readFileSync(path, 'utf8'))),
    [],
  );
});

test('only the Raft driver imports the Raft core', () => {
  const importers = Object.keys(MAY_IMPORT)
    .flatMap((layer) => filesIn(layer, '.ts'))
    .filter((path) => importsOf(path).includes(join('datanode', 'raft', 'etcd.js')));
  assert.deepEqual([...new Set(importers.map(dirname))], [join('datanode', 'raft')]);
});

test('the manual names only files and folders that exist', () => {
  const missing = ['README.md', ...filesIn('docs', '.md')].flatMap((page) => {
    const text = readFileSync(page, 'utf8');
    const links = [...text.matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, target]) => join(dirname(page), target));
    const paths = [
      ...text.matchAll(/`((?:proto|shared|filter|coordinator|datanode|cli|scripts|test|docs)\/[\w./-]*)`/g),
    ];
    return [...links, ...paths.map(([, path]) => path)]
      .filter((path) => !existsSync(path))
      .map((path) => `${page}: ${path}`);
  });
  assert.deepEqual(missing, []);
});
