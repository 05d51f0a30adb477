/** Prints a table a row at a time, so that a long run shows its results as they come. */
export function startTable(title: string, columns: Record<string, number>): (...cells: string[]) => void {
  const widths = Object.values(columns);
  const print = (...cells: string[]) =>
    console.log(cells.map((cell, index) => cell[index === 0 ? 'padEnd' : 'padStart'](widths[index])).join(''));
  console.log(`\n${title}`);
  print(...Object.keys(columns));
  return print;
}

export function whole(value: number): string {
  return Math.round(value).toLocaleString('en-US');
}

export function ratio(value: number, base: number): string {
  return base > 0 ? `${(value / base).toFixed(2)}×` : 'unknown';
}

/** The least value that more than `share` of them do not exceed. */
export function percentile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * share))];
}

export function median(values: readonly number[]): number {
  return percentile(values, 0.5);
}
