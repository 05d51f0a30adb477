-- The statements that vector frameworks send, each with its answer and its plan. MariaDB scans the table for most.
SET @query = VEC_FromText('[1,0,0]');
CREATE TABLE sample (n INT PRIMARY KEY, id CHAR(36), body TEXT, meta JSON, v VECTOR(3));
INSERT INTO sample SELECT seq, CONCAT('00000000-0000-7000-8000-0000000000', 10 + seq), CONCAT('text ', seq),
  JSON_OBJECT('year', 2000 + seq, 'kind', ELT(1 + seq % 3, 'a', 'b', 'c'), 'open', seq % 2 = 0),
  VEC_FromText(CONCAT('[', 13 - seq, ',', seq * seq, ',', seq % 4, ']')) FROM seq_1_to_12;

-- LangChain for Python: no DISTANCE, cosine queries, and always a collection.
CREATE TABLE IF NOT EXISTS lp (id VARCHAR(36) NOT NULL DEFAULT UUID_v7() PRIMARY KEY, body TEXT, meta JSON,
  v VECTOR(3) NOT NULL, VECTOR INDEX lp_v (v)) ENGINE=InnoDB;
CREATE TABLE IF NOT EXISTS lp_collection (id UUID NOT NULL DEFAULT UUID_v7() PRIMARY KEY, label VARCHAR(256), UNIQUE KEY (label));
ALTER TABLE lp ADD COLUMN IF NOT EXISTS coll_id uuid,
  ADD CONSTRAINT FOREIGN KEY IF NOT EXISTS lp_fk (coll_id) REFERENCES lp_collection(id) ON DELETE CASCADE;
CREATE INDEX IF NOT EXISTS lp_coll ON lp (coll_id);
SET @collection = '00000000-0000-7000-8000-000000000001';
INSERT INTO lp_collection VALUES (@collection, 'notes');
INSERT INTO lp SELECT id, body, meta, v, IF(n = 2, NULL, @collection) FROM sample;
EXECUTE IMMEDIATE 'SELECT body, meta, VEC_DISTANCE_COSINE(v, ?) AS d FROM lp WHERE coll_id = ? AND JSON_VALUE(meta, ''$.open'') = True ORDER BY d ASC LIMIT ?' USING @query, @collection, 2;
-- @rookery-only
EXECUTE IMMEDIATE 'EXPLAIN SELECT body, meta, VEC_DISTANCE_COSINE(v, ?) AS d FROM lp WHERE coll_id = ? AND JSON_VALUE(meta, ''$.open'') = True ORDER BY d ASC LIMIT ?' USING @query, @collection, 2;
EXECUTE IMMEDIATE 'SELECT body, 1.0 - VEC_DISTANCE_COSINE(v, ?) AS s FROM lp WHERE coll_id = ? ORDER BY s DESC LIMIT ?' USING @query, @collection, 3;
-- @rookery-only
EXECUTE IMMEDIATE 'EXPLAIN SELECT body, 1.0 - VEC_DISTANCE_COSINE(v, ?) AS s FROM lp WHERE coll_id = ? ORDER BY s DESC LIMIT ?' USING @query, @collection, 3;
EXECUTE IMMEDIATE 'SELECT body, 1.0 - VEC_DISTANCE_COSINE(v, ?) / SQRT(2) AS s FROM lp WHERE coll_id = ? ORDER BY s DESC LIMIT ?' USING @query, @collection, 3;
-- @rookery-only
EXECUTE IMMEDIATE 'EXPLAIN SELECT body, 1.0 - VEC_DISTANCE_COSINE(v, ?) / SQRT(2) AS s FROM lp WHERE coll_id = ? ORDER BY s DESC LIMIT ?' USING @query, @collection, 3;
-- Its OR has no parentheses, and so escapes the collection.
EXECUTE IMMEDIATE 'SELECT body, VEC_DISTANCE_COSINE(v, ?) AS d FROM lp WHERE coll_id = ? AND JSON_VALUE(meta, ''$.kind'') = ''a'' OR JSON_VALUE(meta, ''$.year'') IN (2002, 2012) ORDER BY d ASC LIMIT ?' USING @query, @collection, 3;
-- @rookery-only
EXECUTE IMMEDIATE 'EXPLAIN SELECT body, VEC_DISTANCE_COSINE(v, ?) AS d FROM lp WHERE coll_id = ? AND JSON_VALUE(meta, ''$.kind'') = ''a'' OR JSON_VALUE(meta, ''$.year'') IN (2002, 2012) ORDER BY d ASC LIMIT ?' USING @query, @collection, 3;

-- LlamaIndex.
CREATE TABLE li (id SERIAL PRIMARY KEY, node_id VARCHAR(255) NOT NULL, text TEXT, meta JSON, v VECTOR(3) NOT NULL,
  INDEX (node_id), VECTOR INDEX (v) M=6 DISTANCE=cosine);
INSERT INTO li SELECT n, id, body, meta, v FROM sample;
SET STATEMENT mhnsw_ef_search=20 FOR SELECT text, VEC_DISTANCE_COSINE(v, VEC_FromText('[0.1, 1e-05, 0]')) AS d FROM li WHERE (JSON_VALUE(meta, '$.year') > 2001 AND JSON_VALUE(meta, '$.kind') NOT IN ('c')) ORDER BY d LIMIT 2;
-- @rookery-only
SET STATEMENT mhnsw_ef_search=20 FOR EXPLAIN SELECT text, VEC_DISTANCE_COSINE(v, VEC_FromText('[0.1, 1e-05, 0]')) AS d FROM li WHERE (JSON_VALUE(meta, '$.year') > 2001 AND JSON_VALUE(meta, '$.kind') NOT IN ('c')) ORDER BY d LIMIT 2;

-- Spring AI and LangChain4j: a derived table, with the threshold, the order and the limit outside.
CREATE TABLE java (id UUID NOT NULL DEFAULT uuid() PRIMARY KEY, body TEXT NULL, meta JSON NULL, v VECTOR(3) NOT NULL,
  VECTOR INDEX java_v (v)) ENGINE=InnoDB COLLATE uca1400_ai_cs;
INSERT INTO java SELECT id, body, meta, v FROM sample;
SELECT * FROM (SELECT id, body, VEC_DISTANCE_COSINE(v, x'0000803F0000000000000000') AS d, meta FROM java) AS t WHERE d < 0.6 AND JSON_VALUE(meta, '$."kind"') != 'b' ORDER BY d ASC LIMIT 4;
-- @rookery-only
EXPLAIN SELECT * FROM (SELECT id, body, VEC_DISTANCE_COSINE(v, x'0000803F0000000000000000') AS d, meta FROM java) AS t WHERE d < 0.6 AND JSON_VALUE(meta, '$."kind"') != 'b' ORDER BY d ASC LIMIT 4;
SELECT * FROM (SELECT body, VEC_DISTANCE_EUCLIDEAN(v, x'0000803F0000000000000000') AS d, meta FROM java) AS t WHERE d < 12.0 AND JSON_VALUE(meta, '$."open"') = true OR JSON_VALUE(meta, '$."year"') = 2011 ORDER BY d ASC LIMIT 4;
-- @rookery-only
EXPLAIN SELECT * FROM (SELECT body, VEC_DISTANCE_EUCLIDEAN(v, x'0000803F0000000000000000') AS d, meta FROM java) AS t WHERE d < 12.0 AND JSON_VALUE(meta, '$."open"') = true OR JSON_VALUE(meta, '$."year"') = 2011 ORDER BY d ASC LIMIT 4;
SELECT * FROM (SELECT body, (2 - VEC_DISTANCE_COSINE(v, x'0000803F0000000000000000')) / 2 AS s, meta FROM java) AS t WHERE s >= 7.0E-1 AND (JSON_VALUE(meta, '$.kind') IS NULL OR NOT (JSON_VALUE(meta, '$.kind') = 'c')) ORDER BY s DESC LIMIT 10;
-- @rookery-only
EXPLAIN SELECT * FROM (SELECT body, (2 - VEC_DISTANCE_COSINE(v, x'0000803F0000000000000000')) / 2 AS s, meta FROM java) AS t WHERE s >= 7.0E-1 AND (JSON_VALUE(meta, '$.kind') IS NULL OR NOT (JSON_VALUE(meta, '$.kind') = 'c')) ORDER BY s DESC LIMIT 10;

-- The MariaDB MCP server.
CREATE TABLE mcp (id VARCHAR(36) NOT NULL DEFAULT UUID_v7() PRIMARY KEY, document TEXT NOT NULL, v VECTOR(3) NOT NULL,
  metadata JSON NOT NULL, VECTOR INDEX (v) DISTANCE=COSINE);
INSERT INTO mcp (document, v, metadata) SELECT body, v, meta FROM sample;
SELECT document, metadata, VEC_DISTANCE_COSINE(v, VEC_FromText('[1, 2, 0]')) AS distance FROM mcp ORDER BY distance ASC LIMIT 2;
-- @rookery-only
EXPLAIN SELECT document, metadata, VEC_DISTANCE_COSINE(v, VEC_FromText('[1, 2, 0]')) AS distance FROM mcp ORDER BY distance ASC LIMIT 2;

-- Open WebUI: every collection is in one table.
CREATE TABLE ow (id VARCHAR(254) CHARACTER SET ascii COLLATE ascii_bin PRIMARY KEY, coll VARCHAR(255) NOT NULL, body LONGTEXT NULL,
  meta JSON NULL, v VECTOR(3) NOT NULL, VECTOR INDEX (v) M=8 DISTANCE=cosine, INDEX ow_coll (coll));
INSERT IGNORE INTO ow SELECT id, CONCAT('file-', n % 2), body, meta, v FROM sample;
EXECUTE IMMEDIATE 'SELECT body, VEC_DISTANCE_COSINE(v, ?) AS d FROM ow WHERE coll = ? AND (JSON_UNQUOTE(JSON_EXTRACT(meta, ''$.kind'')) = ? OR 0=1) ORDER BY d ASC LIMIT ?' USING @query, 'file-1', 'b', 3;
-- @rookery-only
EXECUTE IMMEDIATE 'EXPLAIN SELECT body, VEC_DISTANCE_COSINE(v, ?) AS d FROM ow WHERE coll = ? AND (JSON_UNQUOTE(JSON_EXTRACT(meta, ''$.kind'')) = ? OR 0=1) ORDER BY d ASC LIMIT ?' USING @query, 'file-1', 'b', 3;

-- VectorDBBench and ann-benchmarks: a bare call, on an index that may come after the rows.
CREATE TABLE bench (id INT PRIMARY KEY, v VECTOR(3) NOT NULL) ENGINE=MyISAM;
INSERT INTO bench SELECT n, v FROM sample;
ALTER TABLE bench ADD VECTOR KEY v(v) DISTANCE=euclidean M=16;
EXECUTE IMMEDIATE 'SELECT id FROM bench ORDER BY VEC_DISTANCE_EUCLIDEAN(v, ?) LIMIT ?' USING @query, 3;
-- @rookery-only
EXECUTE IMMEDIATE 'EXPLAIN SELECT id FROM bench ORDER BY VEC_DISTANCE_EUCLIDEAN(v, ?) LIMIT ?' USING @query, 3;
EXECUTE IMMEDIATE 'SELECT id FROM bench WHERE id >= ? ORDER BY VEC_DISTANCE_EUCLIDEAN(v, ?) LIMIT ?' USING 7, @query, 3;
-- @rookery-only
EXECUTE IMMEDIATE 'EXPLAIN SELECT id FROM bench WHERE id >= ? ORDER BY VEC_DISTANCE_EUCLIDEAN(v, ?) LIMIT ?' USING 7, @query, 3;
