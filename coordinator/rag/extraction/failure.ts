/** Why one file cannot be ingested, in words for its owner. Trying again would not help. */
export class FileFailure extends Error {}

export function damaged(format: string, cause: unknown): FileFailure {
  return new FileFailure(`The ${format} file is damaged: ${cause instanceof Error ? cause.message : cause}`);
}

export function encrypted(): FileFailure {
  return new FileFailure('The file is encrypted; save a copy without its password');
}

export function megabytes(bytes: number): string {
  return `${Number((bytes / 2 ** 20).toPrecision(4))} MB`;
}

export function tooLarge(maxBytes: number): FileFailure {
  return new FileFailure(`The file is larger than ${megabytes(maxBytes)}`);
}
