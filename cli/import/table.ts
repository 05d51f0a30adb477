/** The table that is imported into, as far as a client can see it. */

export interface Column {
  readonly name: string;
  /** As SHOW COLUMNS has it, such as `vector(3)`. */
  readonly type: string;
  readonly nullable: boolean;
  readonly hasDefault: boolean;
  readonly isAutomatic: boolean;
  readonly isGenerated: boolean;
}

/** A row of SHOW COLUMNS. */
export type ColumnFacts = readonly [
  name: string,
  type: string,
  nullable: string,
  key: string,
  initial: unknown,
  extra: string,
];

/** Makes `Unit Price `, `unitPrice` and `unit_price` alike. */
export function looseName(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_.-]/g, '');
}

export class Table {
  /** Those that can be given a value. */
  readonly columns: readonly Column[];
  private readonly all: readonly Column[];

  constructor(
    readonly name: string,
    facts: readonly ColumnFacts[],
  ) {
    this.all = facts.map(([column, type, nullable, , initial, extra]) => ({
      name: column,
      type,
      nullable: nullable === 'YES',
      hasDefault: initial !== null,
      isAutomatic: /auto_/i.test(extra),
      isGenerated: /(virtual|stored) generated/i.test(extra),
    }));
    this.columns = this.all.filter((column) => !column.isGenerated);
  }

  /** A loose match counts only if it is the only one. */
  find(written: string): Column | undefined {
    const exact = this.all.find(({ name }) => name.toLowerCase() === written.toLowerCase());
    if (exact) return exact;
    const loose = looseName(written);
    const alike = this.all.filter(({ name }) => looseName(name) === loose);
    return alike.length === 1 ? alike[0] : undefined;
  }
}
