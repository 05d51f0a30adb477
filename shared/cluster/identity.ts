import type { Runtime } from '../runtime/runtime.js';

/** 128 random bits, in hexadecimal, that tell one node or coordinator from all others. */
export function drawIdentity(runtime: Runtime): string {
  const word = () => Math.floor(runtime.random() * 2 ** 32);
  return Array.from({ length: 4 }, () => word().toString(16).padStart(8, '0')).join('');
}
