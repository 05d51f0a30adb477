/** A vector as drivers send it: packed little-endian float32. */
export function vectorBytes(values: readonly number[]): Buffer {
  return Buffer.from(Float32Array.from(values).buffer);
}
