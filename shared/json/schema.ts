/** JSON Schema, draft 2020-12, without references. Keywords that it does not know are annotations. */
import { charCount } from '../collation/characters.js';
import { errors } from '../errors/index.js';
import { Regex, Search } from '../regex/index.js';
import { Decimal } from '../values/decimal.js';
import { normalText } from './compare.js';
import { type Budget, isObject, type JsonNode, kindOf, leafText, type Member } from './document.js';

type Check = (value: JsonNode) => boolean;
/** Given its own argument, and the other keywords of its schema. */
type Keyword = (argument: Argument, siblings: ReadonlyMap<string, Argument>) => Check;

const TYPES = new Set(['object', 'array', 'string', 'number', 'integer', 'boolean', 'null']);
const REFUSED = new Set([
  '$ref',
  '$defs',
  '$dynamicRef',
  '$anchor',
  '$id',
  'unevaluatedItems',
  'unevaluatedProperties',
]);
const STEPS_PER_PATTERN_CHAR = 100;

/** The value of a keyword, read as whatever the keyword takes. */
class Argument {
  private compiled: Check | undefined;

  constructor(
    private readonly keyword: string,
    readonly node: JsonNode,
    private readonly budget: Budget,
  ) {}

  invalid(): never {
    throw errors.invalidSchemaValue(this.keyword);
  }

  number(): number {
    return numberOf(this.node) ?? this.invalid();
  }

  string(): string {
    return stringOf(this.node) ?? this.invalid();
  }

  list(): Argument[] {
    return Array.isArray(this.node) ? this.node.map((node) => this.part(node)) : this.invalid();
  }

  entries(): [string, Argument][] {
    return isObject(this.node) ? this.node.members.map(({ key, value }) => [key, this.part(value)]) : this.invalid();
  }

  schema(): Check {
    if (!isObject(this.node) && this.node !== 'true' && this.node !== 'false') this.invalid();
    this.compiled ??= compileSchema(this.node, this.budget);
    return this.compiled;
  }

  pattern(source = this.string()): (text: string) => boolean {
    const regex = new Regex(source, { isUnicode: true, ignoresCase: false });
    this.budget.spend(source.length * STEPS_PER_PATTERN_CHAR + regex.program.instructions.length);
    return (text) => {
      const search = new Search(regex, text);
      const isFound = search.find(0) !== undefined;
      this.budget.spend(search.steps + text.length);
      return isFound;
    };
  }

  /** `normalText`, at the expense of the budget. */
  normal(node = this.node): string {
    const text = normalText(node);
    this.budget.spend(text.length);
    return text;
  }

  spend(steps: number): void {
    this.budget.spend(steps);
  }

  private part(node: JsonNode): Argument {
    return new Argument(this.keyword, node, this.budget);
  }
}

function numberOf(node: JsonNode): number | undefined {
  return kindOf(node) === 'number' ? Number(node) : undefined;
}

function stringOf(node: JsonNode): string | undefined {
  return kindOf(node) === 'string' ? leafText(node as string) : undefined;
}

/** Makes checks that any value of another kind passes. */
function forKind<Part>(read: (node: JsonNode) => Part | undefined): (check: (part: Part) => boolean) => Check {
  return (check) => (value) => {
    const part = read(value);
    return part === undefined || check(part);
  };
}

const ifNumber = forKind(numberOf);
const ifString = forKind(stringOf);
const ifArray = forKind((node) => (Array.isArray(node) ? node : undefined));
const ifObject = forKind((node) => (isObject(node) ? node.members : undefined));

function bound<Part>(
  only: (check: (part: Part) => boolean) => Check,
  holds: (part: Part, limit: number) => boolean,
): Keyword {
  return (argument) => {
    const limit = argument.number();
    return only((part) => holds(part, limit));
  };
}

function hasType(value: JsonNode, type: string): boolean {
  if (type === 'integer') return Number.isInteger(numberOf(value));
  return type === 'boolean' ? value === 'true' || value === 'false' : kindOf(value) === type;
}

function isMultiple(value: number, factor: number): boolean {
  if (!Number.isFinite(value) || !Number.isFinite(factor) || factor <= 0) return false;
  return Decimal.fromDouble(value).mod(Decimal.fromDouble(factor)).sign === 0;
}

function requiring(argument: Argument): Check {
  const names = argument.list().map((name) => name.string());
  return ifObject((members) => {
    argument.spend(names.length);
    const keys = new Set(members.map(({ key }) => key));
    return names.every((name) => keys.has(name));
  });
}

/** For a keyword that says, of each key, what must hold if the object has it. */
function byKey(make: (argument: Argument) => Check, subject: (member: Member, members: Member[]) => JsonNode): Keyword {
  return (argument) => {
    const checks = new Map(argument.entries().map(([key, each]) => [key, make(each)]));
    return ifObject((members) => members.every((member) => checks.get(member.key)?.(subject(member, members)) ?? true));
  };
}

function combining(holds: (passed: number, total: number) => boolean): Keyword {
  return (argument) => {
    const checks = argument.list().map((each) => each.schema());
    return (value) => holds(checks.filter((check) => check(value)).length, checks.length);
  };
}

const KEYWORDS = new Map(
  Object.entries<Keyword>({
    type(argument) {
      const types = new Set((Array.isArray(argument.node) ? argument.list() : [argument]).map((each) => each.string()));
      if ([...types].some((type) => !TYPES.has(type))) argument.invalid();
      return (value) => [...types].some((type) => hasType(value, type));
    },
    const(argument) {
      const wanted = argument.normal();
      return (value) => argument.normal(value) === wanted;
    },
    enum(argument) {
      const allowed = new Set(argument.list().map((each) => each.normal()));
      return (value) => allowed.has(argument.normal(value));
    },
    minimum: bound(ifNumber, (value, limit) => value >= limit),
    maximum: bound(ifNumber, (value, limit) => value <= limit),
    exclusiveMinimum: bound(ifNumber, (value, limit) => value > limit),
    exclusiveMaximum: bound(ifNumber, (value, limit) => value < limit),
    multipleOf: bound(ifNumber, isMultiple),
    minLength: bound(ifString, (text, limit) => charCount(text) >= limit),
    maxLength: bound(ifString, (text, limit) => charCount(text) <= limit),
    pattern: (argument) => ifString(argument.pattern()),
    minItems: bound(ifArray, (items, limit) => items.length >= limit),
    maxItems: bound(ifArray, (items, limit) => items.length <= limit),
    uniqueItems: (argument) =>
      ifArray(
        (items) =>
          argument.node !== 'true' || new Set(items.map((item) => argument.normal(item))).size === items.length,
      ),
    prefixItems(argument) {
      const checks = argument.list().map((each) => each.schema());
      return ifArray((items) => items.every((item, index) => checks[index]?.(item) ?? true));
    },
    items(argument, siblings) {
      const check = argument.schema();
      const skipped = siblings.get('prefixItems')?.list().length ?? 0;
      return ifArray((items) => items.slice(skipped).every(check));
    },
    contains(argument, siblings) {
      const check = argument.schema();
      const least = siblings.get('minContains')?.number() ?? 1;
      const most = siblings.get('maxContains')?.number() ?? Infinity;
      return ifArray((items) => {
        const count = items.filter(check).length;
        return count >= least && count <= most;
      });
    },
    minProperties: bound(ifObject, (members, limit) => members.length >= limit),
    maxProperties: bound(ifObject, (members, limit) => members.length <= limit),
    required: requiring,
    properties: byKey(
      (argument) => argument.schema(),
      ({ value }) => value,
    ),
    dependentRequired: byKey(
      (argument) => metered([requiring(argument)], argument),
      (_, members) => ({ members }),
    ),
    dependentSchemas: byKey(
      (argument) => argument.schema(),
      (_, members) => ({ members }),
    ),
    patternProperties(argument) {
      const rules = argument.entries().map(([source, each]) => [argument.pattern(source), each.schema()] as const);
      return ifObject((members) =>
        members.every(({ key, value }) => rules.every(([fits, check]) => !fits(key) || check(value))),
      );
    },
    additionalProperties(argument, siblings) {
      const check = argument.schema();
      const named = new Map(siblings.get('properties')?.entries());
      const patterns = (siblings.get('patternProperties')?.entries() ?? []).map(([source]) => argument.pattern(source));
      const isDeclared = (key: string) => named.has(key) || patterns.some((fits) => fits(key));
      return ifObject((members) => members.every(({ key, value }) => isDeclared(key) || check(value)));
    },
    propertyNames(argument) {
      const check = argument.schema();
      return ifObject((members) => members.every(({ written }) => check(written)));
    },
    allOf: combining((passed, total) => passed === total),
    anyOf: combining((passed) => passed > 0),
    oneOf: combining((passed) => passed === 1),
    not(argument) {
      const check = argument.schema();
      return (value) => !check(value);
    },
    if(argument, siblings) {
      const [test, ifMet, otherwise] = [argument, siblings.get('then'), siblings.get('else')].map((each) =>
        each?.schema(),
      );
      return (value) => (test!(value) ? ifMet : otherwise)?.(value) ?? true;
    },
  }),
);

/** Runs all the checks, and pays for each as if it went through the whole top level of the value. */
function metered(checks: readonly Check[], budget: Pick<Budget, 'spend'>): Check {
  return (value) => {
    budget.spend(1 + checks.length * (isObject(value) ? value.members.length : value.length));
    return checks.every((check) => check(value));
  };
}

export function compileSchema(schema: JsonNode, budget: Budget): Check {
  if (!isObject(schema)) return metered(schema === 'false' ? [() => false] : [], budget);
  const keywords = new Map(schema.members.map(({ key, value }) => [key, new Argument(key, value, budget)]));
  const checks = [...keywords].flatMap(([name, argument]) => {
    if (REFUSED.has(name)) throw errors.unsupportedSchemaKeyword(name);
    return KEYWORDS.get(name)?.(argument, keywords) ?? [];
  });
  return metered(checks, budget);
}
