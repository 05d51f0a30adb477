-- Views: defining, reading, showing and writing through them.
CREATE TABLE t (id INT PRIMARY KEY AUTO_INCREMENT, a INT NOT NULL DEFAULT 7, s VARCHAR(10) COMMENT 'words');
CREATE TABLE u (id INT PRIMARY KEY, b INT);
INSERT INTO t VALUES (1, 1, 'x'), (2, 20, 'y'), (3, 3, NULL);
INSERT INTO u VALUES (1, 10), (3, 30), (4, 40);

CREATE DEFINER = root@localhost VIEW plain AS SELECT *, a + 1 AS next FROM t WHERE a < 10 ORDER BY a DESC;
CREATE DEFINER = root@localhost VIEW sums (k, total) AS SELECT s IS NULL AS n, SUM(b) m FROM t RIGHT JOIN u USING (id) GROUP BY n HAVING m > 0 ORDER BY m;
CREATE ALGORITHM = MERGE DEFINER = root@localhost SQL SECURITY INVOKER VIEW small (p, q) AS SELECT id, a FROM plain x WHERE a > 0 WITH LOCAL CHECK OPTION;
CREATE DEFINER = root@localhost VIEW mixed AS SELECT id, (SELECT MAX(b) FROM u WHERE u.id <= t.id) top FROM t WHERE id IN (SELECT id FROM u) UNION (SELECT 8, 9 FROM u LIMIT 1) ORDER BY 1;
CREATE DEFINER = root@localhost VIEW unnamed AS SELECT 1, 1, CONCAT('a rather long expression', ' that cannot be the name', ' of a column');
CREATE VIEW counted (n) AS WITH RECURSIVE c AS (SELECT 1 i UNION SELECT i + 1 FROM c WHERE i < 3) SELECT * FROM c;
-- @types on
SELECT * FROM plain;
SELECT * FROM sums;
-- @types off
-- @ordered
SELECT id FROM plain;
SELECT * FROM mixed JOIN small ON p = id;
SELECT * FROM unnamed, counted;
SELECT u.id, next FROM u LEFT JOIN plain USING (id);
SELECT golden_views.plain.id FROM golden_views.plain WHERE next = 4;

SHOW FULL TABLES;
SHOW CREATE VIEW plain;
SHOW CREATE VIEW sums;
SHOW CREATE TABLE small;
SHOW CREATE VIEW mixed;
SHOW CREATE VIEW unnamed;
DESCRIBE plain;
SELECT table_name, view_definition, check_option, is_updatable, definer, security_type, algorithm FROM information_schema.views WHERE table_schema = DATABASE() AND table_name IN ('plain', 'small', 'sums');
SELECT table_type, engine, table_rows, table_comment FROM information_schema.tables WHERE table_schema = DATABASE() AND table_name = 'sums';
SELECT column_name, data_type, is_nullable, column_comment FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 'plain';

-- Writing.
INSERT INTO plain (s) VALUES ('new');
INSERT INTO small VALUES (10, 50);
INSERT INTO small VALUES (11, 0);
-- @warnings
INSERT IGNORE INTO small VALUES (11, 0), (12, 2);
INSERT INTO small VALUES (12, 1) ON DUPLICATE KEY UPDATE q = q + 1;
INSERT INTO small VALUES (12, 1) ON DUPLICATE KEY UPDATE q = 0;
UPDATE plain SET a = next WHERE id < 3;
UPDATE small SET q = q - 3;
UPDATE small JOIN u ON u.id = p SET q = b DIV 10 + 4, b = -b WHERE p = 3;
DELETE FROM small WHERE q = 7 ORDER BY p LIMIT 1;
CREATE VIEW strict AS SELECT id, a FROM plain WHERE id > 0 WITH CHECK OPTION;
UPDATE strict SET a = 99;
CREATE VIEW pair AS SELECT t.id, a, b FROM t JOIN u USING (id);
UPDATE pair SET b = a WHERE id = 1;
SELECT * FROM t LEFT JOIN u USING (id);
UPDATE pair SET a = 1, b = 1;
DELETE FROM pair;
INSERT INTO pair VALUES (1, 1, 1);
UPDATE plain SET next = 1;
INSERT INTO plain VALUES (20, 1, 'a', 2);
UPDATE sums SET k = 1;
DELETE FROM mixed;
INSERT INTO sums VALUES (1, 1);

CREATE TABLE shy (a INT, b INT INVISIBLE DEFAULT 2);
CREATE VIEW bold AS SELECT a, b FROM shy;
INSERT INTO bold VALUES (1, 3) RETURNING *;

-- Changing and dropping.
ALTER VIEW strict AS SELECT 2 two;
CREATE OR REPLACE VIEW pair AS SELECT two FROM strict;
RENAME TABLE pair TO couple;
SELECT * FROM couple;
CREATE OR REPLACE VIEW strict AS SELECT * FROM couple;
DROP VIEW strict;
SELECT * FROM couple;
DESCRIBE couple;
RENAME TABLE couple TO strict;
SELECT * FROM strict;
-- @warnings on
CREATE VIEW IF NOT EXISTS plain AS SELECT 1;
CREATE TABLE IF NOT EXISTS plain (a INT);
CREATE ALGORITHM = MERGE VIEW total AS SELECT COUNT(*) FROM t;
DROP TABLE IF EXISTS plain;
DROP VIEW IF EXISTS total, nothing, t;
-- @warnings off
CREATE VIEW t AS SELECT 1;
CREATE OR REPLACE VIEW t AS SELECT 1;
CREATE TABLE plain (a INT);
RENAME TABLE u TO plain;
ALTER VIEW nothing AS SELECT 1;
ALTER TABLE plain ADD INDEX (a);
DROP TABLE plain;
DROP VIEW t;
SHOW CREATE VIEW t;
CREATE VIEW v AS SELECT @a;
CREATE VIEW v (a, b) AS SELECT 1;
CREATE VIEW v AS SELECT * FROM t, u;
CREATE VIEW v AS SELECT nothing FROM t;
CREATE VIEW v AS SELECT a FROM t GROUP BY a WITH CHECK OPTION;
