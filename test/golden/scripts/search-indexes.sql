-- Vector indexes that MariaDB refuses: several on a table, on nullable columns, by dot product, and with any key.
-- @rookery-only on
SET @query = VEC_FromText('[1,1]');
CREATE TABLE shot (
  album VARCHAR(700), taken DATETIME(6), look VECTOR(2), taste VECTOR(2) NOT NULL, PRIMARY KEY (album, taken DESC),
  VECTOR INDEX (look), VECTOR INDEX (taste) DISTANCE=DOT, VECTOR INDEX by_angle (taste) DISTANCE=cosine);
SHOW CREATE TABLE shot;
SELECT INDEX_NAME, COLUMN_NAME, NULLABLE FROM information_schema.STATISTICS
  WHERE TABLE_SCHEMA = DATABASE() AND INDEX_TYPE = 'VECTOR' ORDER BY 1;
INSERT INTO shot VALUES ('a', '2001-01-01', VEC_FromText('[1,2]'), VEC_FromText('[1,1]')),
  ('b', '2001-01-01', NULL, VEC_FromText('[9,0]')), ('c', '2001-01-01', VEC_FromText('[5,5]'), VEC_FromText('[1,-1]')),
  ('d', '2001-01-01', NULL, VEC_FromText('[-2,-1]'));

-- The largest product is the nearest. VEC_DISTANCE measures as the column's first index does.
SELECT album, VEC_DISTANCE_DOT(taste, @query) AS d, VEC_DISTANCE(@query, taste) FROM shot ORDER BY d LIMIT 4;
SELECT VEC_DISTANCE_DOT(@query, NULL), VEC_DISTANCE_DOT(@query, VEC_FromText('[1]'));
SELECT VEC_DISTANCE_DOT(@query, '[1,1]');
EXPLAIN SELECT album FROM shot ORDER BY -VEC_DISTANCE_DOT(taste, @query) DESC LIMIT 1;
EXPLAIN SELECT album FROM shot ORDER BY VEC_DISTANCE_COSINE(taste, @query) LIMIT 1;
EXPLAIN SELECT album FROM shot ORDER BY VEC_DISTANCE_EUCLIDEAN(taste, @query) LIMIT 1;
EXPLAIN SELECT album FROM shot ORDER BY 1 - VEC_DISTANCE_COSINE(taste, @query) LIMIT 1;

-- A NULL distance is the least, as any NULL is.
SELECT album FROM shot ORDER BY VEC_DISTANCE(look, @query) LIMIT 3;
SELECT album FROM shot IGNORE INDEX (look) ORDER BY VEC_DISTANCE(look, @query) LIMIT 3;
SELECT album FROM shot ORDER BY -VEC_DISTANCE(look, @query) DESC LIMIT 3;
SELECT album FROM shot ORDER BY look IS NULL, VEC_DISTANCE(look, @query) LIMIT 3;
UPDATE shot SET look = IF(album = 'b', @query, NULL) WHERE album < 'c';
SELECT album FROM shot WHERE look IS NOT NULL ORDER BY VEC_DISTANCE(look, @query) LIMIT 3;
ALTER TABLE shot MODIFY look VECTOR(2) NOT NULL;
ALTER TABLE shot MODIFY taste VECTOR(2), DROP INDEX taste;
SELECT album, VEC_DISTANCE(taste, @query) AS d FROM shot ORDER BY d LIMIT 1;

-- A column and its index may come before the embeddings do. A BLOB takes its dimension from the first that is not NULL.
CREATE TABLE note (body TEXT);
INSERT INTO note VALUES ('first'), ('second');
SET mhnsw_default_distance = dot;
ALTER TABLE note ADD v BLOB, ADD VECTOR INDEX (v);
SHOW CREATE TABLE note;
INSERT INTO note VALUES ('third', NULL);
UPDATE note SET v = @query WHERE body = 'second';
INSERT INTO note VALUES ('fourth', VEC_FromText('[1]'));
SELECT body, VEC_DISTANCE(v, @query) AS d FROM note ORDER BY d IS NULL, d, body LIMIT 2;

-- As a dump writes it. A DISTANCE that is spelt out serves no other.
CREATE TABLE restored (`v` vector(2) DEFAULT NULL, VECTOR KEY `v` (`v`) `distance`='dot', VECTOR KEY `w` (`v`) `distance`='euclidean');
EXPLAIN SELECT 1 FROM restored ORDER BY VEC_DISTANCE_EUCLIDEAN(v, @query) LIMIT 1;
EXPLAIN SELECT 1 FROM restored ORDER BY VEC_DISTANCE_COSINE(v, @query) LIMIT 1;
