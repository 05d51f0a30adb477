import { type Charset, type Collation, getCharset, getCollation } from '../../shared/collation/index.js';
import type { SessionStatus } from '../session/api.js';

/** Drivers fail on collation ids that they do not know, so UCA 14 ones are announced as `*_unicode_ci`. */
const FIRST_UCA1400_ID = 2048;
const UNICODE_CI_IDS = new Map([
  ['utf8mb3', 192],
  ['utf8mb4', 224],
]);

/** The collation that text results are converted to, or undefined to send each column as it is stored. */
export function resultCollation({ resultsCharset, connectionCollation }: SessionStatus): Collation | undefined {
  if (resultsCharset === undefined || resultsCharset === 'binary') return undefined;
  const connection = getCollation(connectionCollation);
  if (connection.charset.name === resultsCharset) return connection;
  return getCollation(getCharset(resultsCharset).defaultCollation);
}

/** The character set of labels and messages. */
export function messageCharset(results: Collation | undefined): Charset {
  return results?.charset ?? getCharset('utf8mb4');
}

export function announcedId({ id, charset }: Collation): number {
  return id < FIRST_UCA1400_ID ? id : (UNICODE_CI_IDS.get(charset.name) ?? id);
}
