CREATE TABLE p (id INT PRIMARY KEY, u VARCHAR(10), k INT, UNIQUE (u), KEY (k));
CREATE TABLE c (
  id INT PRIMARY KEY, a INT REFERENCES p (id), b VARCHAR(20), d INT, e INT,
  CONSTRAINT FOREIGN KEY by_name (b) REFERENCES p (u) ON DELETE SET NULL ON UPDATE CASCADE,
  CONSTRAINT loose FOREIGN KEY (d) REFERENCES p (k) ON DELETE NO ACTION ON UPDATE SET NULL,
  FOREIGN KEY (e) REFERENCES p (ID) ON UPDATE CASCADE ON DELETE CASCADE, KEY (e, a)
);
SHOW CREATE TABLE c;
INSERT INTO p VALUES (1, 'one', 7), (2, 'two', 7), (3, 'three', 8), (4, 'four', NULL), (5, 'five', 9);
INSERT INTO c VALUES (1, 1, 'TWO', NULL, 4), (2, NULL, 'three', 8, 4), (3, NULL, NULL, 7, 5);
INSERT INTO c (id, a) VALUES (4, 9);
INSERT INTO c (id, b) VALUES (4, 'one'), (5, 'nine');
INSERT INTO c (id, d) VALUES (4, 1);
INSERT INTO c (id, a) VALUES (1, 1), (4, 9);
INSERT INTO c (id, a) VALUES (4, 9), (1, 1);
UPDATE c SET a = 9;
INSERT INTO c (id) VALUES (1) ON DUPLICATE KEY UPDATE a = 9;
DELETE FROM p WHERE id = 1;
UPDATE p SET id = 10 WHERE id = 1;
DELETE FROM p WHERE id = 2;
UPDATE p SET u = UPPER(u), k = k + 1 WHERE id IN (2, 3);
UPDATE p SET id = id + 1 WHERE id > 3 ORDER BY id DESC;
SELECT * FROM c ORDER BY id;
DELETE FROM p WHERE id IN (2, 6);
SELECT * FROM c ORDER BY id;
SELECT id FROM c FORCE INDEX (by_name) WHERE b IS NULL;
REPLACE INTO p VALUES (5, 'four', NULL);
SELECT * FROM c ORDER BY id;

-- IGNORE skips the rows that a key forbids.
-- @warnings on
INSERT IGNORE INTO c (id, a) VALUES (1, 1), (2, 9), (1, 3), (3, 3);
UPDATE IGNORE c SET a = a + 2;
DELETE IGNORE FROM p;
-- @warnings off
SELECT * FROM c ORDER BY id;
SELECT id FROM p ORDER BY id;

-- Changes to either table.
DROP TABLE p;
TRUNCATE p;
CREATE OR REPLACE TABLE p (id INT);
ALTER TABLE c DROP INDEX a;
ALTER TABLE c DROP a;
ALTER TABLE c MODIFY a BIGINT;
ALTER TABLE c MODIFY b VARCHAR(20) NOT NULL;
ALTER TABLE p MODIFY id BIGINT;
ALTER TABLE p DROP INDEX u;
ALTER TABLE c DROP FOREIGN KEY nope;
ALTER TABLE p CHANGE id n INT;
ALTER TABLE c CHANGE a parent INT, DROP FOREIGN KEY loose, DROP CONSTRAINT by_name;
RENAME TABLE p TO p2, c TO c2;
ALTER TABLE c2 RENAME TO c3;
CREATE INDEX wider ON c3 (parent, d);
SHOW CREATE TABLE c3;
DELETE FROM p2;
CREATE TABLE copy LIKE c3;
INSERT INTO copy (id, parent) VALUES (1, 99);
-- @code-only
ALTER TABLE copy ADD FOREIGN KEY (parent) REFERENCES p2 (n);
UPDATE copy SET parent = 3;
ALTER TABLE copy ADD CONSTRAINT FOREIGN KEY IF NOT EXISTS fk (parent) REFERENCES p2 (n) ON DELETE CASCADE;
-- @warnings
ALTER TABLE copy ADD CONSTRAINT FOREIGN KEY IF NOT EXISTS fk (parent) REFERENCES p2 (n) ON DELETE CASCADE;
TRUNCATE c3;
DELETE FROM p2;
SELECT COUNT(*) FROM copy;

CREATE TABLE x (a INT, FOREIGN KEY (a) REFERENCES nope (id));
CREATE TABLE x (a BIGINT, FOREIGN KEY (a) REFERENCES p2 (n));
CREATE TABLE x (a VARCHAR(5) COLLATE utf8mb4_bin, FOREIGN KEY (a) REFERENCES p2 (u));
CREATE TABLE x (a INT, FOREIGN KEY (a) REFERENCES p2 (nope));
CREATE TABLE x (a INT, FOREIGN KEY (a) REFERENCES p2 (n, k));
CREATE TABLE x (a INT, FOREIGN KEY (b) REFERENCES p2 (n));
CREATE TABLE x (a INT, CONSTRAINT fk FOREIGN KEY (a) REFERENCES p2 (n));
CREATE TABLE x (a INT NOT NULL, FOREIGN KEY (a) REFERENCES p2 (n) ON DELETE SET NULL);
CREATE TABLE x (a INT CHECK (a > 0), FOREIGN KEY (a) REFERENCES p2 (n) ON UPDATE CASCADE);
DROP TABLE copy, c3, p2;

-- A dump names parents that come later, and loads children first.
SET foreign_key_checks = 0;
CREATE TABLE line (o INT, n INT, PRIMARY KEY (o, n), FOREIGN KEY (o) REFERENCES head (o) ON DELETE CASCADE ON UPDATE CASCADE);
CREATE TABLE note (o INT, n INT, UNIQUE (n), FOREIGN KEY (o, n) REFERENCES line (o, n) ON UPDATE CASCADE);
INSERT INTO line VALUES (1, 1), (1, 2), (2, 1), (9, 9);
SET foreign_key_checks = 1;
INSERT INTO line VALUES (1, 3);
CREATE TABLE head (o INT PRIMARY KEY);
INSERT INTO head VALUES (1), (2);
INSERT INTO note VALUES (1, 2), (7, NULL);
UPDATE head SET o = o + 1 ORDER BY o DESC;
SELECT * FROM line ORDER BY o, n;
SELECT * FROM note ORDER BY o;
DELETE FROM head;
-- @warnings
DELETE IGNORE FROM head;
SELECT * FROM line ORDER BY o, n;
UPDATE head SET o = 9;
INSERT INTO head VALUES (8);
INSERT INTO line VALUES (8, 9);
DELETE FROM head WHERE o = 9;
DELETE FROM note;
UPDATE line SET n = 5 WHERE n = 1;
SET foreign_key_checks = 0;
DELETE FROM head;
DROP TABLE head;
SET foreign_key_checks = 1;
SELECT * FROM line ORDER BY o, n;

-- A table that refers to itself is taken row by row.
CREATE TABLE tree (id INT PRIMARY KEY, up INT, FOREIGN KEY (up) REFERENCES tree (id) ON DELETE CASCADE ON UPDATE CASCADE);
INSERT INTO tree VALUES (2, 1), (1, NULL);
INSERT INTO tree VALUES (1, 1), (2, 1), (3, 2), (4, 3), (5, 4), (6, 5), (7, 6), (8, 7), (9, 8), (10, 9), (11, 10), (12, 11),
  (13, 12), (14, 13), (15, 14), (16, 15), (20, NULL), (21, 20), (22, 21);
UPDATE tree SET id = 30 WHERE id = 20;
DELETE FROM tree WHERE id = 1;
DELETE FROM tree WHERE id = 2;
REPLACE INTO tree VALUES (20, NULL), (23, 20);
SELECT * FROM tree ORDER BY id;
DELETE FROM tree;
-- @warnings
INSERT IGNORE INTO tree VALUES (2, 1), (1, NULL), (3, 1), (4, 2), (5, 3);
SELECT * FROM tree ORDER BY id;
CREATE TABLE named (id INT PRIMARY KEY, up INT, name INT UNIQUE, FOREIGN KEY (up) REFERENCES named (id) ON DELETE CASCADE);
INSERT INTO named VALUES (1, NULL, 1), (2, 1, 2), (3, NULL, 3), (4, 3, 4);
REPLACE INTO named VALUES (1, NULL, 2);
UPDATE named SET id = 1 WHERE id = 3;
SELECT * FROM named ORDER BY id;
CREATE TABLE boss (id INT PRIMARY KEY, up INT REFERENCES boss (id));
INSERT INTO boss VALUES (1, NULL), (2, 1), (3, 2);
DELETE FROM boss;
DELETE FROM boss ORDER BY id DESC;
CREATE TABLE chain (id INT PRIMARY KEY, up INT, FOREIGN KEY (up) REFERENCES chain (id) ON DELETE SET NULL);
INSERT INTO chain VALUES (1, NULL), (2, 1), (3, 2), (4, 3);
DELETE FROM chain WHERE id < 4;
INSERT INTO chain VALUES (2, 4), (3, 4);
SELECT * FROM chain FORCE INDEX (up) WHERE up IS NULL OR up > 0 ORDER BY id;
TRUNCATE chain;

-- Two tables that refer to each other.
CREATE TABLE hen (id INT PRIMARY KEY, egg INT);
CREATE TABLE egg (id INT PRIMARY KEY, hen INT, FOREIGN KEY (hen) REFERENCES hen (id) ON DELETE CASCADE);
ALTER TABLE hen ADD FOREIGN KEY (egg) REFERENCES egg (id) ON DELETE CASCADE;
INSERT INTO hen VALUES (1, NULL), (2, NULL), (3, NULL);
INSERT INTO egg VALUES (1, 1), (2, 2);
UPDATE hen SET egg = 3 - id WHERE id < 3;
DELETE FROM egg WHERE id = 1;
SELECT * FROM hen;
SELECT * FROM egg;

-- Cascades reach unique and vector indexes.
CREATE TABLE shelf (id INT PRIMARY KEY, code INT, KEY (code));
CREATE TABLE doc (id INT PRIMARY KEY, code INT, slot INT, v VECTOR(2) NOT NULL, UNIQUE place (code, slot), VECTOR INDEX (v),
  FOREIGN KEY (code) REFERENCES shelf (code) ON DELETE CASCADE ON UPDATE CASCADE);
INSERT INTO shelf VALUES (1, 1), (2, 2);
INSERT INTO doc VALUES (1, 1, 1, VEC_FromText('[1,1]')), (2, 2, 1, VEC_FromText('[5,5]'));
UPDATE shelf SET code = 2 WHERE id = 1;
DELETE FROM shelf WHERE id = 1;
-- MariaDB's cascades leave its graph behind.
-- @rookery-only
SELECT id FROM doc ORDER BY VEC_DISTANCE_EUCLIDEAN(v, VEC_FromText('[0,0]')) LIMIT 2;

-- A statement that changes a child after a cascade has reached it.
CREATE TABLE team (id INT PRIMARY KEY);
CREATE TABLE player (id INT PRIMARY KEY, team INT, score INT, FOREIGN KEY (team) REFERENCES team (id) ON DELETE SET NULL);
INSERT INTO team VALUES (1), (2);
INSERT INTO player VALUES (1, 1, 0), (2, 1, 5), (3, 2, 0);
DELETE team, player FROM team STRAIGHT_JOIN player ON player.team = team.id WHERE player.id = 1;
INSERT INTO player VALUES (1, 2, 0);
SELECT * FROM player FORCE INDEX (team) WHERE team IS NULL OR team > 0 ORDER BY id;

-- The collection and documents of a vector store.
CREATE TABLE colls (id UUID NOT NULL DEFAULT UUID_v7() PRIMARY KEY, meta JSON);
CREATE TABLE docs (id VARCHAR(36) NOT NULL PRIMARY KEY, meta JSON, v VECTOR(2) NOT NULL, VECTOR INDEX ix (v));
ALTER TABLE docs ADD COLUMN IF NOT EXISTS coll_id uuid, ADD CONSTRAINT FOREIGN KEY IF NOT EXISTS docs_fk (coll_id) REFERENCES colls(id) ON DELETE CASCADE;
CREATE INDEX IF NOT EXISTS ix2 ON docs (coll_id);
-- @warnings
ALTER TABLE docs ADD COLUMN IF NOT EXISTS coll_id uuid, ADD CONSTRAINT FOREIGN KEY IF NOT EXISTS docs_fk (coll_id) REFERENCES colls(id) ON DELETE CASCADE;
SHOW CREATE TABLE docs;
INSERT INTO colls (meta) VALUES ('{');
INSERT INTO colls (meta) VALUES ('null');
INSERT INTO docs SELECT 'a', '{}', VEC_FromText('[1,2]'), id FROM colls;
DELETE FROM colls;
SELECT COUNT(*) FROM docs;
