/** `NEW.column` and `OLD.column` in the body of a trigger. Each column that is mentioned becomes a variable. */
import { errors } from '../../shared/errors/index.js';
import type { Cursor } from './cursor.js';
import type { Local } from './program-ast.js';
import type { TriggerMoment } from './triggers.js';

type RowName = 'NEW' | 'OLD';

export interface TriggerField {
  readonly row: RowName;
  /** As it was first written. */
  readonly column: string;
  readonly slot: number;
  /** False if it stands only on the left of assignments. */
  readonly isRead: boolean;
}

export class TriggerRows {
  /** By row, and name in lower case. */
  private readonly mentioned = new Map<string, TriggerField>();

  constructor(private readonly moment: TriggerMoment) {}

  get fields(): TriggerField[] {
    return [...this.mentioned.values()];
  }

  /** Whether a field stands `ahead` tokens on. Oracle mode may put a colon before it. */
  at(cursor: Cursor, ahead = 0): boolean {
    const hasColon = cursor.peek(ahead) === ':' && cursor.isOracle;
    const start = hasColon ? ahead + 1 : ahead;
    if (cursor.peek(start + 1) !== '.' || ['.', '('].includes(cursor.peek(start + 3))) return false;
    const { index } = cursor;
    cursor.moveTo(index + start);
    const name = cursor.atIdentifier() ? cursor.identifier().toUpperCase() : '';
    cursor.moveTo(index);
    return name === 'NEW' || name === 'OLD';
  }

  /** Passes a field, if one stands here. */
  accept(cursor: Cursor, use: 'read' | 'assign'): Local | undefined {
    if (!this.at(cursor)) return undefined;
    cursor.accept(':');
    const row = cursor.identifier().toUpperCase() as RowName;
    cursor.expect('.');
    const column = cursor.identifier();
    this.check(row, use);
    const key = `${row}.${column.toLowerCase()}`;
    const known = this.mentioned.get(key) ?? {
      row,
      column,
      slot: cursor.program!.allot({ name: column, row }).slot,
      isRead: false,
    };
    this.mentioned.set(key, { ...known, isRead: known.isRead || use === 'read' });
    const isReadOnly = row === 'OLD' || this.moment.timing === 'AFTER';
    return { kind: 'local', name: `${row}.${column}`, slot: known.slot, isReadOnly };
  }

  private check(row: RowName, use: 'read' | 'assign'): void {
    const { timing, event } = this.moment;
    if (use === 'assign' && row === 'OLD') throw errors.readOnlyTriggerRow(row, '');
    if (event === (row === 'OLD' ? 'INSERT' : 'DELETE')) throw errors.noSuchTriggerRow(row, event);
    if (use === 'assign' && timing === 'AFTER') throw errors.readOnlyTriggerRow(row, 'after ');
  }
}
