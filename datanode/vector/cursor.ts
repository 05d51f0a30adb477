/**
 * The resumable search. It chooses how each segment's nodes are found, and merges them, nearest first.
 *
 * | Way     | Finds the nodes that pass the filter by | Best when                                   |
 * |---------|-----------------------------------------|---------------------------------------------|
 * | walk    | following links from near the query     | many pass, and some lie near it             |
 * | census  | testing each value of a facet           | few pass, and the attribute has few values  |
 * | listing | reading an ordered index                | few pass, and a census cannot be taken      |
 * | sweep   | testing every node                      | none of those will do                       |
 *
 * All but the walk then scan the codes of those nodes, and so miss nothing.
 *
 * The choice rests on a sample of the nodes, and is mended as the search goes: a walk that is lost gives way to one of
 * the others, and a listing is dropped once it has cost what the next best way would.
 */
import type { Key } from '../../shared/codec/keys.js';
import type { NearestCursor, Search } from './api.js';
import type { Graph } from './graph.js';
import { COST_NS, Probe, type Supply } from './probe.js';
import { Scan, type ScanExtent } from './scan.js';
import { Walk } from './walk.js';

/** A larger LIMIT is reached by widening, so that a distance cut-off can end the search first. */
const MAX_FIRST_RANK = 128;
/** A scan makes sure of this many rows more than are expected, for near-ties. */
const SPARE_ROWS = 4;
const LISTED_KEYS_PER_STEP = 512;

export class Cursor implements NearestCursor {
  paused = false;
  private readonly probes: Probe[];
  private readonly rank: number;
  private supplies: Supply[] = [];
  /** Rows with no bound, which come before all others. */
  private readonly unplaced: Iterator<Key, undefined>[] = [];
  private readonly lastOfAll: Iterator<Key, undefined> | undefined;
  /** While the listing is being read: how many keys it may have. */
  private listingAllowance = 0;
  /** The nodes of each segment that the listing has named, and the keys that it has named and no visible node has. */
  private listed: { readonly nodes: number[][]; readonly others: Key[]; count: number } | undefined;
  private readonly given: Key[] = [];
  /** The rows that had been given when a supply was last replaced, since the new one starts afresh. */
  private repeats: Set<Key> | undefined;

  /** Undefined if the query has no place in the graph. */
  static open(graph: Graph, ts: number, search: Search): Cursor | undefined {
    if (search.query.length !== 4 * graph.coding.shape.dimensions) return undefined;
    const cursor = new Cursor(graph, ts, search);
    if (cursor.probes.every((probe) => probe.aim(graph))) return cursor.plan();
    cursor.close();
    return undefined;
  }

  private constructor(
    private readonly graph: Graph,
    private readonly ts: number,
    private readonly search: Search,
  ) {
    this.probes = graph.segments.map((segment) => new Probe(segment, search, ts));
    this.rank = Math.max(1, Math.min(search.k, MAX_FIRST_RANK));
    if (graph.strays.size > 0) this.unplaced.push(graph.strays.visibleAt(ts));
    if (graph.blanks.size > 0 && search.nulls === 'first') this.unplaced.push(graph.blanks.visibleAt(ts));
    if (graph.blanks.size > 0 && search.nulls === 'last') this.lastOfAll = graph.blanks.visibleAt(ts);
  }

  next(limit: number): Key | undefined {
    for (;;) {
      const key = this.nextUnplaced() ?? this.nextPlaced(limit);
      if (key === undefined) return undefined;
      if (this.repeats?.has(key)) continue;
      this.paused = false;
      this.given.push(key);
      return key;
    }
  }

  close(): void {
    this.release();
    for (const probe of this.probes) {
      probe.segment.leave(probe);
      probe.sieve?.close(this.search.listing?.keys.length ?? 0);
    }
  }

  private plan(): this {
    const mayWalk = this.graph.leadsBy(this.search.metric);
    let plannedNs = 0;
    for (const probe of this.probes) {
      const { linked, size, sieve } = probe;
      if (sieve?.matches) {
        this.supplies.push(this.scanOf(probe, sieve.matches));
        plannedNs += probe.scanNs;
        continue;
      }
      const effort = probe.effortFor(this.rank);
      const walkNs = mayWalk && effort.most < linked ? probe.walkNs(effort) : Infinity;
      const scanNs = probe.sweepNs + probe.scanNs;
      const walked = walkNs < scanNs ? linked : 0;
      if (walked > 0) this.supplies.push(new Walk(probe, effort));
      if (walked < size) this.supplies.push(this.scanOf(probe, { start: walked, end: size }));
      plannedNs += Math.min(walkNs, scanNs);
    }
    this.considerListing(plannedNs);
    return this;
  }

  /** Tries the listing if the sample says that it would cost less than `plannedNs`. */
  private considerListing(plannedNs: number): void {
    if (!this.search.listing) return;
    let matches = 0;
    let affordableNs = plannedNs;
    for (const probe of this.probes) {
      matches += probe.fewestMatches;
      affordableNs -= probe.scanNs;
    }
    const allowance = affordableNs / COST_NS.listedKey;
    if (matches < allowance) this.listingAllowance = allowance;
  }

  private nextUnplaced(): Key | undefined {
    const { unplaced } = this;
    for (; unplaced.length > 0; unplaced.pop()) {
      const { value } = unplaced.at(-1)!.next();
      if (value !== undefined) return value;
    }
    return undefined;
  }

  /** Sets `paused` if there may be one, but not yet. */
  private nextPlaced(limit: number): Key | undefined {
    this.paused = limit > -Infinity;
    if (!this.paused) return undefined;
    if (this.listingAllowance > 0 && !this.readListing()) return undefined;
    let best: Supply | undefined;
    for (const supply of this.supplies) {
      const state = supply.prepare(limit);
      if (state === 'lost') this.replace(supply);
      if (state !== 'ready') return undefined;
      if (supply.bound < (best?.bound ?? Infinity)) best = supply;
    }
    if (best && best.bound <= limit) return best.take();
    this.paused = false;
    return limit >= Number.MAX_VALUE ? this.lastOfAll?.next().value : undefined;
  }

  private replace(walk: Supply): void {
    const { probe } = walk;
    this.supplies[this.supplies.indexOf(walk)] = this.scanOf(probe, { start: 0, end: probe.linked });
    this.repeats = new Set(this.given);
    this.considerListing(probe.sweepNs + probe.scanNs);
  }

  /** One step. Returns whether the search can go on at once. */
  private readListing(): boolean {
    const listing = this.search.listing!;
    const affordable = Math.ceil(this.listingAllowance) - listing.keys.length;
    if (affordable <= 0) {
      this.listingAllowance = 0;
      return true;
    }
    const isComplete = listing.extend(Math.min(affordable, LISTED_KEYS_PER_STEP));
    const { probes, ts } = this;
    this.listed ??= { nodes: probes.map(() => []), others: [], count: 0 };
    const { listed } = this;
    for (const probe of probes) probe.sieve?.startStep();
    for (; listed.count < listing.keys.length; listed.count++) {
      const key = listing.keys[listed.count]!;
      if (!probes.some((probe, index) => probe.place(key, listed.nodes[index]!))) listed.others.push(key);
    }
    if (!isComplete) return false;
    this.listingAllowance = 0;
    this.release();
    this.supplies = probes.map((probe, index) => this.scanOf(probe, listed.nodes[index]!));
    if (this.given.length > 0) this.repeats = new Set(this.given);
    const { blanks } = this.graph;
    const others = listed.others.filter((key) => !blanks.isVisible(key, ts));
    if (others.length > 0) this.unplaced.push(others.values());
    return others.length === 0;
  }

  private release(): void {
    for (const supply of this.supplies) if (supply instanceof Scan) supply.release();
    this.supplies = [];
  }

  private scanOf(probe: Probe, extent: ScanExtent): Scan {
    return new Scan(probe, extent, this.rank + SPARE_ROWS);
  }
}
