import { errors, type SqlError } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import { rowBytes } from '../../shared/plan/row-size.js';
import { Decimal, MAX_PRECISION } from '../../shared/values/decimal.js';
import { decimalType } from '../../shared/values/type-facts.js';
import type { TypedValue } from '../../shared/values/types.js';

/** Values by lower-case name. Undefined means that the variable is not set. */
export type UserValues = ReadonlyMap<string, TypedValue | undefined>;

const bytesOf = (name: string, value: TypedValue | undefined) => (value ? rowBytes([name, value.value]) : 0);

export function noRoomForUserVariables(): SqlError {
  return errors.outOfResources(`the user variables of a session may hold ${limits.userVariableBytes} bytes`);
}

/** A DECIMAL keeps the digits that it has, whatever the type of the expression that gave it. */
function withOwnScale(typed: TypedValue): TypedValue {
  const { value } = typed;
  return value instanceof Decimal ? { type: decimalType(MAX_PRECISION, value.scale), value } : typed;
}

/** One session's `@variables`, within a bound on their memory. */
export class UserVariables {
  private readonly values = new Map<string, TypedValue>();
  private bytes = 0;
  private journal: Map<string, TypedValue | undefined> | undefined;

  get(name: string): TypedValue | undefined {
    return this.values.get(name);
  }

  /** Throws if there is no room for the changes. Returns the bytes that they would leave in use. */
  checkRoom(changes: UserValues): number {
    let { bytes } = this;
    for (const [name, value] of changes) bytes += bytesOf(name, value) - bytesOf(name, this.get(name));
    if (bytes > limits.userVariableBytes) throw noRoomForUserVariables();
    return bytes;
  }

  /** Notes the former value of each variable that is set, until the function that it returns is called. The outermost journal counts. */
  record(journal: Map<string, TypedValue | undefined>): () => void {
    const outer = this.journal;
    this.journal ??= journal;
    return () => {
      this.journal = outer;
    };
  }

  /** Makes all the changes, or none. */
  set(changes: UserValues): void {
    this.bytes = this.checkRoom(changes);
    for (const [name, value] of changes) {
      if (this.journal && !this.journal.has(name)) this.journal.set(name, this.get(name));
      if (value) this.values.set(name, withOwnScale(value));
      else this.values.delete(name);
    }
  }
}
