// Compiles the vector index's AssemblyScript to WebAssembly with SIMD and shared memory.
import { join } from 'node:path';
import { filesIn, isStale, writeOutput } from './files.js';

export const KERNEL_FOLDER = join('datanode', 'vector', 'kernel');
const OUTPUT = 'dist/datanode/vector/kernel.wasm';

export async function buildKernel() {
  const sources = filesIn(KERNEL_FOLDER);
  if (sources.length === 0 || !isStale(OUTPUT, [...sources, 'scripts/build/kernel.js'])) return;
  const { default: asc } = await import('assemblyscript/asc');
  const { error, stderr } = await asc.main(
    [
      `${KERNEL_FOLDER}/index.ts`,
      ...['--outFile', OUTPUT, '-O3', '--noAssert', '--runtime', 'stub', '--enable', 'simd,threads'],
      // Warning 112 is about v128 in exported functions, which here are only exported to each other.
      ...['--disableWarning', '112'],
      ...['--importMemory', '--sharedMemory', '--initialMemory', '1', '--maximumMemory', '65536'],
    ],
    { writeFile: (path, content) => writeOutput(path, content) },
  );
  if (error) throw new Error(`${error.message}\n${stderr}`);
}
