/** An empty database, and a user who has every privilege on it and no others. */
export interface Target {
  readonly host: string;
  readonly port: number;
  readonly user: string;
  readonly password: string;
  readonly database: string;
}

/** A driver's own timeout is too short for a busy test machine. */
export const PATIENCE = { connectTimeout: 30_000 };
