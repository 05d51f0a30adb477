-- Every way to name a table, tried by a user who may not use that one.
CREATE TABLE own (id INT PRIMARY KEY, v INT);
CREATE TABLE readable (id INT PRIMARY KEY, v INT);
CREATE TABLE blind (id INT PRIMARY KEY, v INT);
CREATE TABLE secret (id INT PRIMARY KEY, v INT);
INSERT INTO own VALUES (1, 1);
INSERT INTO readable VALUES (1, 2);
INSERT INTO blind VALUES (1, 3);
INSERT INTO secret VALUES (1, 4);
CREATE USER gs_ann, gs_definer;
GRANT ALL ON own TO gs_ann;
GRANT SELECT ON readable TO gs_ann;
GRANT INSERT, UPDATE, DELETE ON blind TO gs_ann;
-- @login B gs_ann
/* B */ USE golden_account_statements;

-- Queries.
/* B */ SELECT * FROM own JOIN readable USING (id);
/* B */ SELECT own.id FROM own LEFT JOIN secret USING (id);
/* B */ SELECT (SELECT v FROM secret);
/* B */ SELECT 1 FROM own WHERE FALSE AND EXISTS (SELECT 1 FROM secret);
/* B */ SELECT 1 FROM own ORDER BY id IN (SELECT id FROM secret);
/* B */ SELECT * FROM (SELECT * FROM secret) AS own;
/* B */ WITH own AS (SELECT * FROM secret) SELECT * FROM own;
/* B */ WITH secret AS (SELECT * FROM own) SELECT * FROM secret;
/* B */ SELECT * FROM own UNION SELECT * FROM secret;
/* B */ SELECT * FROM JSON_TABLE((SELECT v FROM secret), '$' COLUMNS (v INT PATH '$')) AS j;
/* B */ SELECT SUM((SELECT v FROM secret)) OVER () FROM own;
/* B */ SELECT v INTO @v FROM secret;
/* B */ SET @v = (SELECT v FROM secret);
/* B */ DO (SELECT v FROM secret);
/* B */ SET STATEMENT max_statement_time = 9 FOR SELECT * FROM secret;
/* B */ PREPARE s FROM 'SELECT * FROM secret';
/* B */ EXECUTE IMMEDIATE 'DROP TABLE secret';
-- @rookery-only
/* B */ SHOW TABLES WHERE (SELECT v FROM secret);
/* B */ PREPARE s FROM 'SELECT * FROM readable';
REVOKE SELECT ON readable FROM gs_ann;
/* B */ EXECUTE s;
GRANT SELECT ON readable TO gs_ann;

-- Writes.
/* B */ UPDATE own JOIN readable USING (id) SET own.v = readable.v;
/* B */ UPDATE own JOIN readable USING (id) SET readable.v = 0;
/* B */ UPDATE own JOIN secret USING (id) SET own.v = 0;
/* B */ UPDATE own SET v = (SELECT v FROM secret);
/* B */ UPDATE readable SET v = (SELECT v FROM own);
/* B */ DELETE readable FROM own JOIN readable USING (id);
/* B */ DELETE FROM readable WHERE id IN (SELECT id FROM own);
/* B */ DELETE own FROM own JOIN secret USING (id);
/* B */ INSERT INTO own VALUES (2, (SELECT v FROM secret));
/* B */ INSERT INTO own VALUES (1, 0) ON DUPLICATE KEY UPDATE v = (SELECT v FROM secret);
-- @rookery-only
/* B */ UPDATE blind, own SET own.v = blind.v;

-- Definitions and upkeep.
/* B */ CREATE TEMPORARY TABLE scratch (id INT);
/* B */ CREATE TABLE copy SELECT * FROM own;
/* B */ CREATE OR REPLACE TABLE own SELECT * FROM secret;
/* B */ ALTER TABLE readable ADD COLUMN w INT;
/* B */ ALTER TABLE own ADD FOREIGN KEY (id) REFERENCES secret (id);
/* B */ ALTER TABLE own ADD FOREIGN KEY (id) REFERENCES readable (id), DROP FOREIGN KEY missing;
/* B */ OPTIMIZE TABLE readable;
/* B */ REPAIR TABLE readable;
/* B */ CHECK TABLE secret;
/* B */ LOCK TABLES own WRITE;
/* B */ FLUSH TABLES WITH READ LOCK;
GRANT CREATE TEMPORARY TABLES, LOCK TABLES ON golden_account_statements.* TO gs_ann;
/* B */ USE golden_account_statements;
/* B */ LOCK TABLES secret READ;
/* B */ LOCK TABLES own WRITE, readable READ;
/* B */ UNLOCK TABLES;
/* B */ CREATE TEMPORARY TABLE scratch LIKE secret;
/* B */ CREATE TEMPORARY TABLE scratch SELECT * FROM secret;
/* B */ CREATE TEMPORARY TABLE secret (id INT);
/* B */ INSERT INTO secret VALUES (9);
/* B */ TRUNCATE secret;
/* B */ SELECT * FROM secret;
-- @code-only
/* B */ DROP TABLE secret, readable;
/* B */ DROP TABLE secret;
/* B */ DROP TABLE secret;
/* B */ DROP TEMPORARY TABLE IF EXISTS secret;
/* B */ SELECT DISTINCT USER FROM information_schema.PROCESSLIST;

-- Views run as their definer, or as whoever uses them.
GRANT SELECT, UPDATE ON secret TO gs_definer;
CREATE DEFINER = gs_definer VIEW defined AS SELECT * FROM secret;
CREATE SQL SECURITY INVOKER VIEW invoked AS SELECT * FROM secret;
/* B */ SELECT * FROM defined;
GRANT SELECT ON defined TO gs_ann;
GRANT SELECT ON invoked TO gs_ann;
/* B */ SELECT * FROM defined;
SELECT * FROM invoked;
/* B */ SELECT * FROM invoked;
/* B */ CREATE TEMPORARY TABLE secret (id INT, v INT);
/* B */ SELECT * FROM defined;
/* B */ DROP TABLE secret;
CREATE DEFINER = gs_definer VIEW who AS SELECT CURRENT_USER() AS account, USER() AS client;
GRANT SELECT, DROP ON who TO gs_ann;
/* B */ SELECT * FROM who;
/* B */ UPDATE defined SET v = 0;
GRANT UPDATE, DELETE ON defined TO gs_ann;
/* B */ UPDATE defined SET v = 5;
/* B */ DELETE FROM defined;
/* B */ EXPLAIN SELECT * FROM defined;
/* B */ SHOW CREATE VIEW defined;
/* B */ SHOW CREATE TABLE defined;
/* B */ SELECT TABLE_NAME, VIEW_DEFINITION FROM information_schema.VIEWS WHERE TABLE_SCHEMA = DATABASE();
/* B */ DROP VIEW defined;
/* B */ CREATE VIEW mine AS SELECT * FROM own;
GRANT CREATE VIEW ON golden_account_statements.* TO gs_ann;
/* B */ USE golden_account_statements;
/* B */ CREATE OR REPLACE VIEW defined AS SELECT * FROM own;
/* B */ ALTER VIEW defined AS SELECT * FROM own;
/* B */ ALTER VIEW who AS SELECT * FROM own;
/* B */ CREATE DEFINER = gs_definer VIEW mine AS SELECT * FROM own;
-- @code-only
/* B */ CREATE VIEW mine AS SELECT * FROM secret;
REVOKE SELECT ON secret FROM gs_definer;
/* B */ SELECT * FROM defined;
DROP USER gs_definer;
-- @code-only
SELECT * FROM defined;
SELECT * FROM secret;
DROP USER gs_ann;
