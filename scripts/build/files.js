import { existsSync, mkdirSync, readdirSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** Every file below `folder`, as a path from the project's root. */
export function filesIn(folder) {
  if (!existsSync(folder)) return [];
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) =>
    entry.isDirectory() ? filesIn(join(folder, entry.name)) : [join(folder, entry.name)],
  );
}

export function isStale(output, inputs) {
  const built = statSync(output, { throwIfNoEntry: false });
  return !built || inputs.some((input) => statSync(input).mtimeMs >= built.mtimeMs);
}

/** Replaces the file in one step, so that a process starting meanwhile never reads half of it. */
export function writeOutput(path, content, mode = 0o644) {
  mkdirSync(dirname(path), { recursive: true });
  const draft = `${path}.${process.pid}.tmp`;
  writeFileSync(draft, content, { mode });
  renameSync(draft, path);
}
