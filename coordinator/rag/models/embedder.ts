export interface Embedder {
  /** `provider/model`. Only vectors of the same name can be compared. */
  readonly model: string;
  /** A lexical one knows spelling, and nothing of meaning. */
  readonly kind: 'lexical' | 'semantic';
  /** A vector for each text, in order. They are finite, of one length, and never all zero. */
  embed(texts: readonly string[], signal?: AbortSignal): Promise<Float32Array[]>;
}
