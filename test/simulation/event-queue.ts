interface Event {
  readonly time: number;
  readonly order: number;
  readonly action: () => void;
}

function precedes(a: Event, b: Event): boolean {
  return a.time < b.time || (a.time === b.time && a.order < b.order);
}

/** A binary heap of events: the earliest first, and among equals the first added. */
export class EventQueue {
  private readonly heap: Event[] = [];
  private added = 0;

  add(time: number, action: () => void): void {
    const { heap } = this;
    const event = { time, order: this.added++, action };
    let at = heap.length;
    for (; at > 0 && precedes(event, heap[(at - 1) >> 1]!); at = (at - 1) >> 1) heap[at] = heap[(at - 1) >> 1]!;
    heap[at] = event;
  }

  takeFirst(): Event | undefined {
    const { heap } = this;
    const [first] = heap;
    const last = heap.pop();
    if (!last || last === first) return first;
    let at = 0;
    for (let child = 1; child < heap.length; at = child, child = 2 * at + 1) {
      if (child + 1 < heap.length && precedes(heap[child + 1]!, heap[child]!)) child++;
      if (!precedes(heap[child]!, last)) break;
      heap[at] = heap[child]!;
    }
    heap[at] = last;
    return first;
  }
}
