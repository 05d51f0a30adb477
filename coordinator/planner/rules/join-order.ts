/** The rule that decides in which order tables are joined. */
import { columnsUsed, type Expr, isVolatile, mapColumns } from '../../../shared/expression/index.js';
import { estimateRows, isOneRow, matchesPerRow, shareOf } from '../access/row-estimate.js';
import { columnsOf, joinOf, mapInputs, type PlanNode, termsOf, varies, widthOf, withTerms } from '../plan.js';
import { isFedBySearch } from '../search/trace.js';
import { isRepeatable } from '../subquery.js';
import { readCost, rightSide, splitKeys } from './join-methods.js';

/** With more tables than this, only the smallest is tried as the first. */
const MAX_TABLES_TO_TRY_ALL = 12;
/** Keeping a row in a hash table, where reading one costs 1. */
const HOLDING_COST = 0.5;
/** The written order stands unless another costs less than this share of it. */
const WORTHWHILE = 0.8;

/** One input of a group of inner joins. Its slots in their joined row start at `start`. */
interface Member {
  readonly node: PlanNode;
  readonly start: number;
  readonly width: number;
}

/** A condition over the joined row, as it was written, and the members that it reads. */
interface Term {
  readonly expr: Expr;
  readonly members: readonly Member[];
}

/** Some of the members, joined. */
interface Partial {
  readonly node: PlanNode;
  /** Where the slots of each now start. */
  readonly starts: ReadonlyMap<Member, number>;
  readonly width: number;
  readonly rows: number;
  readonly cost: number;
  /** Each member is one row that constants name, or an index can find its rows from those before it. */
  readonly isKeyed: boolean;
}

/**
 * Inner joins may run in any order. From each possible first table, this adds whichever table costs least to add next,
 * and keeps the cheapest outcome. An order that follows indexes all the way from a row named by its key wins whatever
 * the sizes of the tables. The rule acts on the parent of a group of joins, so that it sees each group once and whole.
 */
export function orderJoins(node: PlanNode): PlanNode | undefined {
  if (isMovable(node)) return undefined;
  return mapInputs(node, (input) => (isMovable(input) ? new JoinGroup(input).cheapest() : input));
}

function isMovable(node: PlanNode): boolean {
  return node.kind === 'join' && node.type === 'inner' && !node.straight && termsOf(node).every(isRepeatable);
}

function cheapestOf(options: readonly Partial[]): Partial {
  return options.reduce((a, b) => (b.cost < a.cost ? b : a));
}

class JoinGroup {
  private readonly members: Member[] = [];
  /** The member that each slot of the joined row belongs to. */
  private readonly owners: Member[] = [];
  private readonly terms: Term[] = [];

  constructor(private readonly root: PlanNode) {
    this.gather(root);
  }

  cheapest(): PlanNode {
    const { members } = this;
    const search = members.find(({ node }) => isFedBySearch(node));
    if (search) return this.inWrittenLayout(this.greedy(search));
    const smallest = () => members.reduce((a, b) => (readCost(b.node) < readCost(a.node) ? b : a));
    const firsts =
      members.length > MAX_TABLES_TO_TRY_ALL ? [members.find(({ node }) => isOneRow(node)) ?? smallest()] : members;
    const written = members.slice(1).reduce((sofar, member) => this.add(sofar, member), this.begin(members[0]!));
    const orders = firsts.map((first) => this.greedy(first));
    const keyed = orders.filter((order) => order.isKeyed);
    const best = cheapestOf(keyed.length > 0 ? keyed : orders);
    const mustYield = best.isKeyed && !written.isKeyed;
    if (!mustYield && !(best.cost < written.cost * WORTHWHILE)) return written.node;
    return this.inWrittenLayout(best);
  }

  private inWrittenLayout({ node, starts }: Partial): PlanNode {
    return { kind: 'project', input: node, outputs: columnsOf(this.root).map((column) => this.placed(column, starts)) };
  }

  private gather(node: PlanNode): void {
    const start = this.owners.length;
    if (node.kind !== 'join' || !isMovable(node)) {
      const member = { node, start, width: widthOf(node) };
      this.members.push(member);
      for (let slot = 0; slot < member.width; slot++) this.owners.push(member);
      return;
    }
    this.gather(node.left);
    this.gather(node.right);
    for (const term of termsOf(node)) {
      const expr = mapColumns(term, (slot) => start + slot);
      this.terms.push({ expr, members: [...new Set([...columnsUsed(expr)].map((slot) => this.owners[slot]!))] });
    }
  }

  private greedy(first: Member): Partial {
    let sofar = this.begin(first);
    while (sofar.starts.size < this.members.length) {
      const base = sofar;
      const waiting = this.members.filter((member) => !base.starts.has(member));
      const linked = waiting.filter((member) => this.termsAt(base, member).length > 0);
      const options = (linked.length > 0 ? linked : waiting).map((member) => this.add(base, member));
      sofar = cheapestOf(options);
    }
    return sofar;
  }

  private begin(member: Member): Partial {
    const { node, width } = member;
    const starts = new Map([[member, 0]]);
    return { node, width, starts, rows: estimateRows(node), cost: readCost(node), isKeyed: isOneRow(node) };
  }

  /** The terms that can be tested once the member is added. One that reads no member waits for the last. */
  private termsAt({ starts }: Partial, member: Member): Term[] {
    const isLast = starts.size === this.members.length - 1;
    return this.terms.filter(({ members }) => {
      if (members.length === 0) return isLast;
      const isDue = members.includes(member) || (starts.size === 1 && members.length === 1);
      return isDue && members.every((each) => each === member || starts.has(each));
    });
  }

  private add(sofar: Partial, member: Member): Partial {
    const starts = new Map(sofar.starts).set(member, sofar.width);
    const terms = this.termsAt(sofar, member).map(({ expr }) => this.placed(expr, starts));
    const { keys, rest } = splitKeys(terms, sofar.width);
    const matches = sofar.rows * matchesPerRow(member.node, keys);
    const { cost, lookup } = rightSide(member.node, keys, sofar.rows);
    // A side that differs from one run of the join to the next cannot be read once for all of them.
    const holding = lookup ? 0 : estimateRows(member.node) * (varies(member.node) ? 100 : HOLDING_COST);
    return {
      node: withTerms(joinOf('inner', sofar.node, member.node), terms),
      starts,
      width: sofar.width + member.width,
      rows: Math.max(1, matches * shareOf(rest.filter((term) => !isVolatile(term)))),
      cost: sofar.cost + cost + holding + matches,
      isKeyed: sofar.isKeyed && (isOneRow(member.node) || rightSide(member.node, keys, 0).lookup !== undefined),
    };
  }

  private placed(expr: Expr, starts: Partial['starts']): Expr {
    return mapColumns(expr, (slot) => {
      const owner = this.owners[slot]!;
      return starts.get(owner)! + slot - owner.start;
    });
  }
}
