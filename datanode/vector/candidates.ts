/** A binary heap of numbered items, lowest bound first. Two arrays of plain numbers allocate nothing for each item. */
export class Candidates {
  /** In no useful order. */
  readonly bounds: number[] = [];
  private readonly items: number[] = [];

  get size(): number {
    return this.bounds.length;
  }

  /** Infinity when there are none. */
  get lowestBound(): number {
    return this.bounds.length > 0 ? this.bounds[0]! : Infinity;
  }

  push(bound: number, item: number): void {
    const { bounds, items } = this;
    let index = bounds.length;
    while (index > 0) {
      const parent = (index - 1) >> 1;
      if (bounds[parent]! <= bound) break;
      bounds[index] = bounds[parent]!;
      items[index] = items[parent]!;
      index = parent;
    }
    bounds[index] = bound;
    items[index] = item;
  }

  /** There must be one. */
  pop(): number {
    const { bounds, items } = this;
    const first = items[0]!;
    const bound = bounds.pop()!;
    const item = items.pop()!;
    const size = bounds.length;
    if (size === 0) return first;
    let index = 0;
    for (let child = 1; child < size; child = 2 * index + 1) {
      if (child + 1 < size && bounds[child + 1]! < bounds[child]!) child++;
      if (bounds[child]! >= bound) break;
      bounds[index] = bounds[child]!;
      items[index] = items[child]!;
      index = child;
    }
    bounds[index] = bound;
    items[index] = item;
    return first;
  }
}
