/**
 * The three searches. Each is one statement, so it sees one snapshot: never a document half replaced, and never one
 * whose share was withdrawn before it began.
 *
 * Access, `document_ids` and the filter are conditions of the index's own scan. They do not thin out a result that was
 * found without them, so a user with three documents among a million gets as many hits as one who owns them all.
 */
import { FilterError, MariaDBFilterConverter, parseFilter } from '../../../filter/index.js';
import { limits } from '../../../shared/limits.js';
import { httpErrors } from '../../http/errors.js';
import { type Parameter, placeholders } from '../../local/index.js';
import type { Rag } from '../context.js';
import { READABLE } from '../store/shares.js';
import type { User } from '../store/users.js';
import { vectorTable } from '../store/vector-spaces.js';

/** Fusion looks this many times further down each list than it returns, and at least `MIN_FUSION_DEPTH` far. */
const FUSION_DEPTH_FACTOR = 2;
const MIN_FUSION_DEPTH = 50;
/** Embeddings of text have many near-equal neighbours, among which the index's default effort loses some. */
const EF_SEARCH = 200;
export const DEFAULT_FUSION_K = 60;

export interface Search {
  readonly query: string;
  readonly top_k: number;
  /** An empty list does not narrow the search. */
  readonly document_ids?: readonly number[] | null | undefined;
  /** Over the chunks' metadata, in the dictionary form of `rookery-db/filter`. */
  readonly filter?: unknown;
}

export interface Hit {
  readonly id: string;
  readonly document_id: number;
  readonly chunk_index: number;
  readonly source: string;
  readonly content: string;
  readonly metadata: Record<string, unknown>;
}

/** Part of a statement. */
export interface Fragment {
  readonly sql: string;
  readonly parameters: readonly Parameter[];
}

interface QueryVector {
  readonly spaceId: number;
  readonly vector: Float32Array;
}

const HIT_COLUMNS = 'c.id, c.document_id, c.chunk_index, d.source, c.content, c.metadata';
const HIT_TABLES = 'JOIN chunks AS c USING (document_id, chunk_index) JOIN documents AS d ON d.id = c.document_id';
const MATCH = 'MATCH (content) AGAINST (?)';

/** Nearest first, by cosine distance. */
export async function searchByVector(rag: Rag, user: User, search: Search, signal: AbortSignal) {
  const scope = scopeOf(user, search);
  const target = await embedQuery(rag, search.query, signal);
  const found = nearest(target, scope, search.top_k);
  const hits = await select<{ distance: number }>(rag, {
    sql: `SELECT ${HIT_COLUMNS}, measure AS distance FROM (${found.sql}) AS found ${HIT_TABLES}
          ORDER BY distance, c.document_id, c.chunk_index`,
    parameters: found.parameters,
  });
  if (hits.length === 0) await refuseOtherModels(rag, scope, target.spaceId);
  return hits;
}

/** Best first, by full-text relevance. */
export function searchByWords(rag: Rag, user: User, search: Search) {
  const found = bestMatching(search.query, scopeOf(user, search), search.top_k);
  return select<{ score: number }>(rag, {
    sql: `SELECT ${HIT_COLUMNS}, measure AS score FROM (${found.sql}) AS found ${HIT_TABLES}
          ORDER BY score DESC, c.document_id, c.chunk_index`,
    parameters: found.parameters,
  });
}

/**
 * Reciprocal rank fusion: a chunk gets 1 / (k + rank) from each search that found it, and words break ties. Its
 * `distance` and `score` are measured even if only the other search found it, but another model's chunk has no distance.
 */
export async function searchByBoth(
  rag: Rag,
  user: User,
  search: Search & { readonly k?: number },
  signal: AbortSignal,
) {
  const { query, top_k, k = DEFAULT_FUSION_K } = search;
  const scope = scopeOf(user, search);
  const target = await embedQuery(rag, query, signal);
  const depth = Math.max(top_k * FUSION_DEPTH_FACTOR, MIN_FUSION_DEPTH);
  const near = nearest(target, scope, depth);
  const matching = bestMatching(query, scope, depth);
  return select<{ distance: number | null; score: number; fused_score: number }>(rag, {
    sql: `SELECT ${HIT_COLUMNS}, VEC_DISTANCE_COSINE(embedding, ?) AS distance, ${MATCH} AS score, fused_score
          FROM (
            SELECT document_id, chunk_index, SUM(1e0 / (? + place)) AS fused_score FROM (
              SELECT document_id, chunk_index, RANK() OVER (ORDER BY measure) AS place, 0 AS relevance
              FROM (${near.sql}) AS near
              UNION ALL
              SELECT document_id, chunk_index, RANK() OVER (ORDER BY measure DESC), measure
              FROM (${matching.sql}) AS matching
            ) AS places
            GROUP BY document_id, chunk_index ORDER BY fused_score DESC, MAX(relevance) DESC, document_id, chunk_index LIMIT ?
          ) AS fused ${HIT_TABLES} LEFT JOIN ${vectorTable(target.spaceId)} USING (document_id, chunk_index)
          ORDER BY fused_score DESC, score DESC, c.document_id, c.chunk_index`,
    parameters: [target.vector, plainWords(query), k, ...near.parameters, ...matching.parameters, top_k],
  });
}

/** Throws a 422 that names the fault. */
export function filterCondition(filter: unknown): Fragment {
  try {
    const condition = new MariaDBFilterConverter('metadata').convert(parseFilter(filter));
    if (condition.parameters.length <= limits.searchFilterValues) return condition;
    throw httpErrors.invalid(`The filter has more than ${limits.searchFilterValues} values`);
  } catch (error) {
    throw error instanceof FilterError ? httpErrors.invalid(error.message) : error;
  }
}

/** The rows that a search may return, as a condition that holds for chunks and vectors alike. */
function scopeOf(user: User, { document_ids: ids, filter }: Search): Fragment {
  const conditions: Fragment[] = [{ sql: READABLE, parameters: [user.id] }];
  if (ids?.length) conditions.push({ sql: `document_id IN (${placeholders(ids)})`, parameters: ids });
  if (filter) conditions.push(filterCondition(filter));
  return {
    sql: conditions.map(({ sql }) => sql).join(' AND '),
    parameters: conditions.flatMap(({ parameters }) => parameters),
  };
}

async function embedQuery(
  { models: { embedder }, spaces }: Rag,
  query: string,
  signal: AbortSignal,
): Promise<QueryVector> {
  const vector = (await embedder.embed([query], signal))[0]!;
  return { vector, spaceId: await spaces.open(embedder.model, vector.length) };
}

function nearest({ spaceId, vector }: QueryVector, scope: Fragment, count: number): Fragment {
  return {
    sql: `SELECT document_id, chunk_index, VEC_DISTANCE_COSINE(embedding, ?) AS measure FROM ${vectorTable(spaceId)}
          WHERE ${scope.sql} ORDER BY measure LIMIT ?`,
    parameters: [vector, ...scope.parameters, count],
  };
}

function bestMatching(query: string, scope: Fragment, count: number): Fragment {
  const words = plainWords(query);
  return {
    sql: `SELECT document_id, chunk_index, ${MATCH} AS measure FROM chunks
          WHERE ${MATCH} AND ${scope.sql} ORDER BY measure DESC LIMIT ?`,
    parameters: [words, words, ...scope.parameters, count],
  };
}

/** In a question, quotation marks do not ask for a phrase. */
function plainWords(query: string): string {
  return query.replaceAll('"', ' ');
}

async function select<Measures>(rag: Rag, { sql, parameters }: Fragment): Promise<(Hit & Measures)[]> {
  const rows = await rag.sql.query<Hit & Measures>(
    `SET STATEMENT mhnsw_ef_search = ${EF_SEARCH} FOR ${sql}`,
    parameters,
  );
  return rows.map((row) => ({ ...row, metadata: JSON.parse(String(row.metadata)) }));
}

/** After a change of model, an empty result would look as if the documents were lost. */
async function refuseOtherModels({ sql, models }: Rag, scope: Fragment, spaceId: number): Promise<void> {
  const others = await sql.query<{ id: number; model: string }>('SELECT id, model FROM vector_spaces WHERE id <> ?', [
    spaceId,
  ]);
  for (const { id, model } of others) {
    const stale = await sql.query(`SELECT 1 FROM chunks WHERE space_id = ? AND ${scope.sql} LIMIT 1`, [
      id,
      ...scope.parameters,
    ]);
    if (stale.length === 0) continue;
    throw httpErrors.conflict(
      `These documents were embedded by ${model}, and this server uses ${models.embedder.model}. ` +
        'POST /chunk/all embeds them again',
    );
  }
}
