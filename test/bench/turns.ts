/** Entrants take turns, so that a busy moment on the machine does not fall on one of them. */
import { median, ratio, startTable, whole } from './report.js';

export const ROUNDS = 3;

/** `measure` gives a list of figures. Returns, for each entrant, the median of each of those. */
export async function mediansOfTurns<Entrant>(
  entrants: readonly Entrant[],
  measure: (entrant: Entrant) => Promise<readonly number[]>,
  rounds = ROUNDS,
): Promise<number[][]> {
  const samples = entrants.map((): (readonly number[])[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, entrant] of entrants.entries()) samples[index].push(await measure(entrant));
  }
  return samples.map((turns) => turns[0].map((_, column) => median(turns.map((figures) => figures[column]))));
}

/** The same after a round to warm up, and with the first figure of every turn printed under its entrant's name. */
export async function printedTurns<Entrant extends { readonly name: string }>(
  title: string,
  entrants: readonly Entrant[],
  measure: (entrant: Entrant, isWarmUp: boolean) => Promise<readonly number[]>,
  rounds = ROUNDS,
): Promise<number[][]> {
  const columns = Object.fromEntries(entrants.map(({ name }) => [name, name.length + 3]));
  const print = startTable(title, { round: 8, ...columns });
  const cells: string[] = [];
  let round = 0;
  const takeTurn = async (entrant: Entrant) => {
    const figures = await measure(entrant, round === 0);
    if (cells.push(whole(figures[0])) === entrants.length) print(String(round++ || 'warm-up'), ...cells.splice(0));
    return figures;
  };
  for (const entrant of entrants) await takeTurn(entrant);
  const medians = await mediansOfTurns(entrants, takeTurn, rounds);
  print('median', ...medians.map(([first]) => whole(first)));
  return medians;
}

/** Compares the first entrant with each of the others. */
export function printRatios([ours, ...others]: readonly { readonly name: string }[], speeds: readonly number[]): void {
  for (const [index, { name }] of others.entries()) {
    console.log(`${ours.name} runs at ${ratio(speeds[0], speeds[index + 1])} the speed of ${name}`);
  }
}
