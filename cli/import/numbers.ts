/** Numbers as spreadsheets and people write them: 1,234.5, 1 234,5, (12), −3 and 1.2E+3. */
import { Convention } from './convention.js';
import { BadValue, quoted } from './source.js';

type Mark = 'point' | 'comma';

const PLAIN_INTEGER = /^-?\d+$/;
/** One mark before three digits may be either kind. */
const OPEN = /^[1-9]\d{0,2}[.,]\d{3}$/;
const FORMS: Readonly<Record<Mark, RegExp>> = {
  point: /^(\d*|[1-9]\d{0,2}(?:[, '’]\d{2,3})*[, '’]\d{3})(?:\.(\d*))?(e[-+]?\d{1,3})?$/i,
  comma: /^(\d*|[1-9]\d{0,2}(?:[. '’]\d{3})+)(?:,(\d*))?(e[-+]?\d{1,3})?$/i,
};
/** A spreadsheet shows a long id as 1.23457E+11, and saves what it shows. */
const SHOWN_DIGITS = 6;

export class NumberReader {
  private readonly mark: Convention<Mark>;

  /** Semicolons separate fields where the comma is taken, so beside them 1.234 is not safely a fraction. */
  constructor(
    stated: Mark | undefined,
    private readonly hasSemicolons: boolean,
  ) {
    this.mark = new Convention('--decimal', ['point', 'comma'], stated);
  }

  /** Returns it as SQL spells it. */
  read(text: string): string {
    if (PLAIN_INTEGER.test(text)) return text;
    const plain = text
      .replace(/[\u00a0\u2009\u202f\uff01-\uff5e]/g, (wide) => wide.normalize('NFKC'))
      .replace('\u2212', '-');
    const [, inBrackets, afterMinus, beforeMinus, positive] = /^(?:\((.*)\)|-(.*)|(.*)-|\+?(.*))$/s.exec(plain)!;
    const digits = inBrackets ?? afterMinus ?? beforeMinus ?? positive!;
    const fitting = (['point', 'comma'] as const).filter((mark) => FORMS[mark].test(digits));
    if (fitting.length === 0 || !/^[.,]?\d/.test(digits)) {
      throw new BadValue(
        `${quoted(text)} is not a number; correct it, or use --null, --skip-lines or --ignore-columns`,
      );
    }
    let mark = fitting[0]!;
    if (fitting.length === 1) this.mark.show(mark, text);
    else if (OPEN.test(digits))
      mark = this.mark.decide(text, digits.includes('.') && !this.hasSemicolons ? 'point' : undefined);
    const [, whole, fraction, exponent = ''] = FORMS[mark].exec(digits)!;
    const sign = positive === undefined ? '-' : '';
    return `${sign}${whole!.replace(/\D/g, '') || '0'}${fraction ? `.${fraction}` : ''}${exponent}`;
  }
}

/** The digits of a number as SQL spells it. The server would round a fraction without a word. */
export function wholeNumber(number: string): string {
  if (PLAIN_INTEGER.test(number)) return number;
  const [, sign, whole, fraction = '', exponent = '0'] =
    /^(-?)(\d+)(?:\.(\d+))?(?:e([-+]?\d{1,3}))?$/i.exec(number) ?? [];
  const digits = `${whole}${fraction}`;
  const point = Math.max(0, (whole?.length ?? 0) + Number(exponent));
  if (!whole || /[1-9]/.test(digits.slice(point))) throw new BadValue(`${quoted(number)} is not a whole number`);
  if (point > digits.length && digits.length >= SHOWN_DIGITS && !digits.endsWith('0')) {
    throw new BadValue(`${quoted(number)} has lost its last digits; save the column as text, or with all its digits`);
  }
  return sign + (digits.slice(0, point).padEnd(point, '0') || '0');
}
