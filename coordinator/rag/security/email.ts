/** Loose on purpose: an address only names a user, and nothing is ever sent to it. */
export const EMAIL_PATTERN = '^[^\\s@\\x00-\\x1f]+@[^\\s@\\x00-\\x1f]+$';

/** The form in which an address is stored and compared. */
export function canonicalEmail(email: string): string {
  return email.trim().toLowerCase();
}
