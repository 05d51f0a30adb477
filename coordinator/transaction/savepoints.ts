import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';

/** A transaction's savepoints, oldest first. Each is the number of the statement before it. Names ignore case. */
export class Savepoints {
  private readonly statements = new Map<string, number>();

  /** A name that is in use moves here. */
  set(name: string, statement: number): void {
    this.statements.delete(name.toLowerCase());
    if (this.statements.size === limits.savepointsPerTransaction) {
      throw errors.transactionTooLarge(`${limits.savepointsPerTransaction} savepoints`);
    }
    this.statements.set(name.toLowerCase(), statement);
  }

  /** Forgets the later ones, and returns this one's statement. */
  returnTo(name: string): number {
    const statement = this.statements.get(name.toLowerCase());
    if (statement === undefined) throw errors.noSuchSavepoint(name);
    const names = [...this.statements.keys()];
    for (const later of names.slice(names.lastIndexOf(name.toLowerCase()) + 1)) this.statements.delete(later);
    return statement;
  }

  release(name: string): void {
    this.returnTo(name);
    this.statements.delete(name.toLowerCase());
  }

  clear(): void {
    if (this.statements.size > 0) this.statements.clear();
  }
}
