import { readGraph, writeGraph } from './checkpoint-file.js';
import type { CheckpointFolder } from './checkpoint-folder.js';
import type { Graph } from './graph.js';
import type { Coding } from './segment.js';

/** Once linking settles, a checkpoint is written if this share of the graph is not in the last one. */
const WORTHWHILE_SHARE = 0.02;
/** Whatever is unsaved is written after this many settling times, or longer for a graph above `PERIOD_BYTES`. */
const PERIOD_TICKS = 60;
const PERIOD_BYTES = 256 * 1024 * 1024;

/** Keeps one index's checkpoint fresh. What it saves is the work of linking: rows are in storage anyway. */
export class Checkpointer {
  private graph: Graph | undefined;
  private savedLinked = 0;
  private timer: NodeJS.Timeout | undefined;
  private saving: Promise<void> | undefined;

  constructor(
    private readonly folder: CheckpointFolder,
    private readonly name: string,
    private readonly identity: string,
    private readonly settleMs: number,
  ) {}

  /** Undefined if there is no sound checkpoint, or if `fits` says no to its size in bytes. */
  async load(create: (coding: Coding) => Graph, fits: (bytes: number) => boolean): Promise<Graph | undefined> {
    const graph = await this.folder.read(this.name, async (file) =>
      fits((await file.stat()).size) ? readGraph(file, this.identity, create) : undefined,
    );
    this.graph = graph;
    this.savedLinked = graph?.linked ?? 0;
    return graph;
  }

  /** Names the graph to keep, and looks at it from time to time until all its links are saved. */
  watch(graph: Graph): void {
    if (graph !== this.graph) {
      this.stopWatching();
      this.graph = graph;
      this.savedLinked = 0;
    }
    if (!this.timer && graph.linked > this.savedLinked) this.timer = this.startTimer(graph);
  }

  /** Saves what is unsaved, and stops. */
  async close(): Promise<void> {
    const { graph } = this;
    this.stopWatching();
    await (graph && graph.linked > this.savedLinked ? this.save(graph) : this.saving);
  }

  /** Lets go of the graph, and leaves the file as it is. */
  release(): void {
    this.stopWatching();
    this.graph = undefined;
  }

  /** Stops, and removes the file. */
  discard(): void {
    this.release();
    void this.folder.remove(this.name);
  }

  private stopWatching(): void {
    clearInterval(this.timer);
    this.timer = undefined;
  }

  private startTimer(graph: Graph): NodeJS.Timeout {
    let ticks = 0;
    let linkedBefore = graph.linked;
    const tick = () => {
      if (this.saving) return;
      const { linked } = graph;
      const hasSettled = linked === linkedBefore && linked - this.savedLinked >= WORTHWHILE_SHARE * linked;
      const isOverdue = ++ticks >= PERIOD_TICKS * Math.max(1, graph.bytes / PERIOD_BYTES);
      linkedBefore = linked;
      if (!hasSettled && !isOverdue && linked > this.savedLinked) return;
      this.stopWatching();
      if (linked > this.savedLinked) void this.save(graph);
    };
    return setInterval(tick, this.settleMs).unref();
  }

  /** After a failure, the next try comes when more has been linked, or on closing. */
  private save(graph: Graph): Promise<void> {
    let linked = 0;
    const written = this.folder.write(this.name, (file) =>
      graph.whileStill(() => {
        linked = graph.linked;
        return writeGraph(file, graph, this.identity);
      }),
    );
    this.saving = written.then((succeeded) => {
      if (succeeded && graph === this.graph) this.savedLinked = linked;
      this.saving = undefined;
    });
    return this.saving;
  }
}
