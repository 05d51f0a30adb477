-- Declaring full-text indexes, and keeping them up through changes to rows and tables.
CREATE TABLE post (id INT PRIMARY KEY, title VARCHAR(50), body TEXT, n INT, FULLTEXT (title(5), body),
  FULLTEXT KEY heading (title) COMMENT 'short', KEY (n));
SHOW CREATE TABLE post;
SHOW INDEX FROM post;
DESCRIBE post;
CREATE TABLE twin LIKE post;
SELECT INDEX_NAME, COLUMN_NAME, INDEX_TYPE FROM information_schema.STATISTICS WHERE TABLE_SCHEMA = DATABASE() AND TABLE_NAME = 'twin';

CREATE TABLE bad (a INT, FULLTEXT (a));
CREATE TABLE bad (a BLOB, FULLTEXT (a));
CREATE TABLE bad (a ENUM('x'), FULLTEXT (a));
CREATE TABLE bad (a TEXT, b TEXT COLLATE utf8mb4_bin, FULLTEXT (a, b));
CREATE TABLE bad (a TEXT, FULLTEXT (a, a));
CREATE TABLE bad (a TEXT, FULLTEXT (b));
CREATE TABLE bad (a TEXT, b DOUBLE AS (MATCH (a) AGAINST ('x')));
CREATE FULLTEXT INDEX heading ON post (body);
ALTER TABLE post MODIFY title INT;
ALTER TABLE post ADD FULLTEXT (body), ALGORITHM = INSTANT;
-- @warnings
ALTER TABLE twin ADD FULLTEXT (title);

-- Every kind of write.
INSERT INTO post VALUES (1, 'red kite', 'soars', 1), (2, 'red fox', 'hunts', 2), (3, 'grey heron', 'waits', 3);
UPDATE post SET title = 'black kite' WHERE id = 1;
UPDATE post SET id = 20 WHERE id = 2;
REPLACE INTO post VALUES (3, 'red heron', 'wades', 3);
INSERT INTO post VALUES (1, '', '', 0) ON DUPLICATE KEY UPDATE body = 'circles';
INSERT INTO post VALUES (4, 'red deer', '', 4), (3, 'again', '', 5);
SELECT id FROM post WHERE MATCH (title) AGAINST ('red');
SELECT id FROM post WHERE MATCH (title, body) AGAINST ('grey soars waits deer');
SELECT id FROM post WHERE MATCH (title, body) AGAINST ('+black +circles' IN BOOLEAN MODE);
UPDATE post SET title = CONCAT(title, ' red'), id = id + 100 WHERE MATCH (title) AGAINST ('red');
UPDATE post SET n = MATCH (title) AGAINST ('kite') > 0;
SELECT * FROM post;
INSERT INTO twin SELECT * FROM post WHERE MATCH (title) AGAINST ('fox kite');
DELETE FROM post WHERE MATCH (title) AGAINST ('red heron') LIMIT 1;
SELECT id FROM post;
CREATE TABLE reply (post_id INT, body TEXT, FULLTEXT (body), FOREIGN KEY (post_id) REFERENCES twin (id) ON DELETE CASCADE);
INSERT INTO reply VALUES (1, 'fine bird'), (120, 'fine beast');
DELETE FROM twin WHERE id = 1;
SELECT post_id FROM reply WHERE MATCH (body) AGAINST ('fine');

-- Changes to the table.
CREATE FULLTEXT INDEX content ON post (body);
SELECT id FROM post WHERE MATCH (body) AGAINST ('hunts');
ALTER TABLE post RENAME INDEX content TO story, RENAME COLUMN body TO tale;
ALTER TABLE post CONVERT TO CHARACTER SET latin1;
SELECT id FROM post WHERE MATCH (tale) AGAINST ('hunts');
DROP INDEX heading ON post;
SELECT id FROM post WHERE MATCH (title) AGAINST ('kite');
SHOW CREATE TABLE post;
CHECK TABLE post;
TRUNCATE post;
SELECT id FROM post WHERE MATCH (tale) AGAINST ('hunts');
CREATE TABLE memo (id INT PRIMARY KEY, text TEXT);
INSERT INTO memo VALUES (1, 'urgent');
ALTER TABLE memo ADD state VARCHAR(20) DEFAULT 'unchecked', ADD FULLTEXT (text, state);
SELECT id FROM memo WHERE MATCH (text, state) AGAINST ('+urgent +unchecked' IN BOOLEAN MODE);
ALTER TABLE memo DROP text;
SELECT id FROM memo WHERE MATCH (state) AGAINST ('-urgent +unchecked' IN BOOLEAN MODE);
