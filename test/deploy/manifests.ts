import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { parseAllDocuments } from 'yaml';

export const DEPLOY = fileURLToPath(new URL('../../../deploy/', import.meta.url));

const RENDERERS = [
  ['kustomize', 'build'],
  ['kubectl', 'kustomize'],
];

/** The objects of a base or an overlay. Undefined if neither `kustomize` nor `kubectl` is on PATH. */
export function render(folder: string) {
  for (const [program, verb] of RENDERERS) {
    try {
      const text = execFileSync(program, [verb, `${DEPLOY}kubernetes/${folder}`], { encoding: 'utf8' });
      return parseAllDocuments(text).map((document) => document.toJS());
    } catch (error) {
      if (error.code !== 'ENOENT') throw error;
    }
  }
  return undefined;
}

export function named(objects, kind: string, name: string) {
  return objects.find((object) => object.kind === kind && object.metadata.name === name);
}
