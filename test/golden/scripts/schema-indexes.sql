-- Names and order: unique keys without NULLs or prefixes come first.
-- @warnings
CREATE TABLE t (a INT NOT NULL, b INT, c VARCHAR(20) NOT NULL, d TEXT, e VARCHAR(1000), KEY (b), KEY (b, a DESC),
  UNIQUE (b), UNIQUE (c(3)), CONSTRAINT named UNIQUE (c), INDEX (d(5)) COMMENT 'note', KEY (e),
  UNIQUE (d), KEY whole (c(20)), KEY twin (b), PRIMARY KEY (a));
SHOW CREATE TABLE t;
DESCRIBE t;
-- @types
SHOW INDEX FROM t;
SHOW KEYS IN t WHERE Key_name = 'b_2';

-- Without a PRIMARY KEY, the first such unique key stands in for it. One with a prefix works too.
CREATE TABLE stand_in (x INT UNIQUE, y INT NOT NULL UNIQUE);
DESCRIBE stand_in;
-- @warnings
CREATE TABLE prefixed (name TEXT, n INT, CONSTRAINT pk PRIMARY KEY (name(2)));
DESCRIBE prefixed;
INSERT INTO prefixed VALUES ('abc', 1), ('acd', 2);
INSERT INTO prefixed VALUES ('ABx', 3);
SELECT n FROM prefixed WHERE name = 'acd';

-- Indexes on a loaded table.
CREATE TABLE loaded (id INT, grp INT, name VARCHAR(10));
INSERT INTO loaded VALUES (3, 1, 'c'), (1, 1, 'a'), (2, NULL, 'b'), (4, NULL, 'A');
CREATE INDEX by_group ON loaded (grp, name DESC);
SELECT id FROM loaded FORCE INDEX (by_group) WHERE grp = 1 ORDER BY name DESC;
CREATE UNIQUE INDEX by_group2 ON loaded (grp);
-- @code-only
ALTER TABLE loaded ADD KEY (id), ADD UNIQUE (name);
SHOW CREATE TABLE loaded;
DELETE FROM loaded WHERE id = 4;
ALTER TABLE loaded ADD UNIQUE (name);
INSERT INTO loaded VALUES (5, 2, 'B');
ALTER TABLE loaded DROP KEY name, ADD KEY name (name, id);
INSERT INTO loaded VALUES (5, 2, 'B');
SELECT id FROM loaded WHERE name = 'b' ORDER BY id;
-- @warnings on
CREATE INDEX IF NOT EXISTS by_group USING BTREE ON loaded (id);
ALTER TABLE loaded ADD KEY IF NOT EXISTS (name), DROP INDEX IF EXISTS nothing;
CREATE OR REPLACE INDEX by_group ON loaded (grp);
CREATE OR REPLACE INDEX fresh ON loaded (id);
-- @warnings off
DROP INDEX fresh ON loaded;
DROP INDEX fresh ON loaded;

-- A new primary key moves the rows.
ALTER TABLE loaded ADD PRIMARY KEY (grp, id);
-- @code-only
ALTER TABLE loaded ADD PRIMARY KEY (name);
ALTER TABLE loaded ADD PRIMARY KEY (id);
SHOW CREATE TABLE loaded;
INSERT INTO loaded VALUES (1, 0, 'x');
SELECT id FROM loaded WHERE name = 'b' ORDER BY id;
ALTER TABLE loaded DROP PRIMARY KEY;
INSERT INTO loaded VALUES (1, 0, 'x');
SELECT * FROM loaded;

-- Vector indexes.
CREATE TABLE item (id INT PRIMARY KEY, v VECTOR(2) NOT NULL);
INSERT INTO item VALUES (1, VEC_FromText('[1,0]')), (2, VEC_FromText('[9,9]')), (3, VEC_FromText('[0,1]'));
ALTER TABLE item ADD VECTOR KEY v (v) DISTANCE=COSINE M=16;
SHOW CREATE TABLE item;
SELECT id FROM item ORDER BY VEC_DISTANCE(v, VEC_FromText('[1,1]')) LIMIT 1;
SELECT index_name, column_name, index_type FROM information_schema.statistics WHERE table_schema = DATABASE() AND table_name = 'item';
DROP INDEX v ON item;
SET mhnsw_default_m = 9;
CREATE VECTOR INDEX near ON item (v);
SHOW CREATE TABLE item;
CREATE TABLE restored (`v` vector(2) NOT NULL, VECTOR KEY `v` (`v`) `m`='5' `distance`='cosine');
SHOW CREATE TABLE restored;

CREATE TABLE bad (a INT, KEY (b));
CREATE TABLE bad (a INT, KEY (a, a));
CREATE TABLE bad (a INT, KEY x (a), KEY X (a));
CREATE TABLE bad (a INT, KEY `primary` (a));
CREATE TABLE bad (a INT PRIMARY KEY, b INT PRIMARY KEY);
CREATE TABLE bad (a INT, b INT AUTO_INCREMENT, KEY (a, b));
CREATE TABLE bad (a TEXT PRIMARY KEY);
CREATE TABLE bad (a VARCHAR(700), b VARCHAR(700), KEY (a, b));
CREATE TABLE bad (a INT, KEY (a(2)));
CREATE TABLE bad (a CHAR(3), KEY (a(4)));
CREATE TABLE bad (a CHAR(3), KEY (a(0)));
CREATE TABLE bad (a INT, KEY (a) M=3);
CREATE TABLE bad (v INT NOT NULL, VECTOR KEY (v));
CREATE TABLE bad (v VECTOR(2) NOT NULL, VECTOR KEY (v) M=2);
CREATE TABLE bad (v VECTOR(2) NOT NULL, VECTOR KEY (v) M=201);
CREATE TABLE bad (v VECTOR(2) NOT NULL, VECTOR KEY (v) DISTANCE=manhattan);
CREATE TABLE bad (v VECTOR(2) NOT NULL, VECTOR KEY (v) nonsense=1);
