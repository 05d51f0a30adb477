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

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}
