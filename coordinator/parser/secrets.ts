/** Keeps passwords out of any statement text that is shown again, also where the statement does not parse. */

const BEFORE_PASSWORD = /\bIDENTIFIED\s+(?:BY|VIA|WITH)\b|\bSET\s+PASSWORD\s*(?:FOR\b|:?=)|\b(?:OLD_)?PASSWORD\s*\(/i;

/**
 * The text from `start` on, cut off after the first words that announce a password. If those come before `start`, the
 * text begins with them instead.
 */
export function withoutPasswords(text: string, start = 0): string {
  const found = BEFORE_PASSWORD.exec(text);
  if (!found) return text.slice(start);
  return `${text.slice(Math.min(start, found.index), found.index + found[0].length)} <hidden>`;
}
