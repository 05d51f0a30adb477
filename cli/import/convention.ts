import { BadValue, quoted } from './source.js';

/**
 * A habit of the file that some values show and others leave open, such as whether the day comes first: 31/01/2024
 * shows it, and 01/02/2024 does not. An open value follows those before it, and no later one may then disagree.
 */
export class Convention<Choice extends string> {
  private readonly shown = new Set<Choice>();
  /** What an open value has been read by. */
  private relied: { readonly choice: Choice; readonly text: string } | undefined;

  constructor(
    private readonly flag: string,
    private readonly choices: readonly [Choice, Choice],
    private readonly stated: Choice | undefined,
  ) {}

  show(choice: Choice, text: string): Choice {
    if (this.stated && this.stated !== choice)
      throw new BadValue(`${quoted(text)} does not fit ${this.flag} ${this.stated}`);
    if (this.relied && this.relied.choice !== choice) {
      throw new BadValue(`${quoted(text)} puts the earlier ${quoted(this.relied.text)} in doubt; ${this.advice()}`);
    }
    this.shown.add(choice);
    return choice;
  }

  /** `usual` holds if no value has shown anything yet. */
  decide(text: string, usual?: Choice): Choice {
    if (this.stated) return this.stated;
    const [choice = usual, other] = this.shown;
    if (!choice || other) throw new BadValue(`${quoted(text)} can be read in two ways; ${this.advice()}`);
    this.shown.add(choice);
    this.relied ??= { choice, text };
    return choice;
  }

  private advice(): string {
    return `give ${this.choices.map((choice) => `${this.flag} ${choice}`).join(' or ')}`;
  }
}
