// Compiles each folder of AssemblyScript to WebAssembly with SIMD, as kernel.wasm beside the code that loads it.
import { dirname, join } from 'node:path';
import { filesIn, isStale, writeOutput } from './files.js';

const KERNELS = [
  {
    folder: join('datanode', 'vector', 'kernel'),
    memory: ['--importMemory', '--sharedMemory', '--initialMemory', '1', '--maximumMemory', '65536'],
  },
  { folder: join('shared', 'vector', 'kernel'), memory: ['--initialMemory', '3'] },
];

export function isKernelSource(path) {
  return KERNELS.some(({ folder }) => path.startsWith(folder));
}

async function buildKernel({ folder, memory }) {
  const output = join('dist', dirname(folder), 'kernel.wasm');
  if (!isStale(output, [...filesIn(folder), 'scripts/build/kernel.js'])) return;
  const { default: asc } = await import('assemblyscript/asc');
  const { error, stderr } = await asc.main(
    [
      join(folder, 'index.ts'),
      ...['--outFile', output, '-O3', '--noAssert', '--runtime', 'stub', '--enable', 'simd,threads'],
      // Warning 112 is about v128 in exported functions, which here are only exported to each other.
      ...['--disableWarning', '112'],
      ...memory,
    ],
    { writeFile: (path, content) => writeOutput(path, content) },
  );
  if (error) throw new Error(`${error.message}\n${stderr}`);
}

export async function buildKernels() {
  for (const kernel of KERNELS) await buildKernel(kernel);
}
