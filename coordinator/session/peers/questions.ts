import type { Cancellation } from '../../../shared/runtime/cancellation.js';
import type { Board, Notice, Topic } from '../../transaction/board.js';

interface Answer<Value> {
  /** The key of the question. */
  readonly to: string;
  readonly value: Value;
}

/** Notices that every coordinator answers with one of its own, which stays up for as long as the question does. */
export class Questions<Question, Value> {
  private readonly answerTopic: Topic<Answer<Value>>;
  /** The keys of this coordinator's answers, by the keys of their questions. */
  private readonly given = new Map<string, string>();
  /** Whether some question waits for this coordinator. */
  owesAnswer = false;

  /** `answer` may return undefined, to be asked again at the next `review`. */
  constructor(
    private readonly board: Board,
    readonly topic: Topic<Question>,
    private readonly answer: (question: Notice<Question>) => Value | undefined,
  ) {
    this.answerTopic = `${topic} answers`;
  }

  /** Waits for every coordinator, this one too. */
  async ask(question: Question, cancellation: Cancellation): Promise<Value[]> {
    const { board } = this;
    const key = board.pin(this.topic, question);
    try {
      let values: Value[] | undefined;
      const isAnswered = () => {
        values = this.answersTo(key);
        return values !== undefined;
      };
      await board.until(isAnswered, cancellation);
      return values!;
    } finally {
      board.unpin(key);
      void board.flush();
    }
  }

  /** Undefined until all have answered. */
  answersTo(key: string): Value[] | undefined {
    const answers = this.board.list(this.answerTopic).filter(({ body }) => body.to === key);
    const isComplete = this.board.present.every((identity) => answers.some(({ author }) => author === identity));
    return isComplete ? answers.map(({ body }) => body.value) : undefined;
  }

  /** Answers what can be answered now. Call it after each reading of the board. */
  review(): void {
    const { board, given } = this;
    const open = new Map(board.list(this.topic).map((question) => [question.key, question]));
    let changed = false;
    for (const [key, answerKey] of given) {
      if (open.delete(key)) continue;
      given.delete(key);
      board.unpin(answerKey);
      changed = true;
    }
    this.owesAnswer = false;
    for (const [key, question] of open) {
      const value = this.answer(question);
      if (value === undefined) this.owesAnswer = true;
      else given.set(key, board.pin(this.answerTopic, { to: key, value }));
      changed ||= value !== undefined;
    }
    if (changed) void board.flush();
  }
}
