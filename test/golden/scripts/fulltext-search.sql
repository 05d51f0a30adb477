-- What MATCH finds, and how it scores.
CREATE TABLE doc (id INT PRIMARY KEY, title VARCHAR(200), body TEXT, kind INT, FULLTEXT both_ (title, body), FULLTEXT (title));
INSERT INTO doc VALUES (1, 'apple banana cherry', 'apple pie', 1),
  (2, 'apple apple apple', 'don''t o''clock foo_bar 12345 3.14 e-mail', 2), (3, 'banana split the apple', NULL, 1),
  (4, 'cherry tart', 'applications', 2), (5, 'nothing here', 'ABOUT über Straße', 1), (6, NULL, NULL, 2),
  (7, 'banana the cherry', 'pie apple', 1), (8, '中文字符 测试', 'abc😀def', 2);
ANALYZE TABLE doc;

-- Natural language. Without ORDER BY the best rows come first.
-- @types
SELECT id, MATCH (title, body) AGAINST ('apple banana') AS score FROM doc ORDER BY id;
-- @ordered
SELECT id FROM doc WHERE MATCH (body, title) AGAINST ('apple banana cherry' IN NATURAL LANGUAGE MODE);
SELECT id FROM doc WHERE MATCH title AGAINST ('apple cherry tart') LIMIT 1;
SELECT id, MATCH (title) AGAINST (NULL) AS a, MATCH (title) AGAINST ('') AS b FROM doc WHERE id = 1;
SELECT id FROM doc WHERE MATCH (title, body) AGAINST ('"apple banana" tart');
SELECT id FROM doc WHERE MATCH (title, body) AGAINST ('+split -tart app*');
SELECT id, MATCH (title, body) AGAINST ('apple apple') AS score FROM doc WHERE id < 4;
SELECT id, MATCH (title, body) AGAINST ('tart' WITH QUERY EXPANSION) AS score FROM doc;

-- Words: their characters, their lengths, stop words, and the collation.
PREPARE natural_search FROM 'SELECT id FROM doc WHERE MATCH (title, body) AGAINST (?)';
EXECUTE natural_search USING 'clock';
EXECUTE natural_search USING 'foo';
EXECUTE natural_search USING 'FOO_BAR';
EXECUTE natural_search USING 12345;
EXECUTE natural_search USING '3.14 the about 测试';
EXECUTE natural_search USING 'uber';
EXECUTE natural_search USING 'strasse';
EXECUTE natural_search USING '中文字符';
EXECUTE natural_search USING 'def';
CREATE TABLE word (id INT PRIMARY KEY, exact TEXT COLLATE utf8mb4_bin, cased TEXT COLLATE utf8mb4_uca1400_as_cs,
  latin TEXT CHARSET latin1, FULLTEXT (exact), FULLTEXT (cased), FULLTEXT (latin));
INSERT INTO word VALUES (1, 'Café', 'Café', 'Café'), (2, 'cafe', 'cafe', 'one²two'), (3, REPEAT('x', 84), REPEAT('x', 85), '');
SELECT id FROM word WHERE MATCH (exact) AGAINST ('café cafe');
SELECT id FROM word WHERE MATCH (cased) AGAINST ('CAFÉ');
SELECT id FROM word WHERE MATCH (latin) AGAINST ('cafe two');
SELECT id FROM word WHERE MATCH (exact) AGAINST ('xxx*' IN BOOLEAN MODE);
SELECT id FROM word WHERE MATCH (cased) AGAINST ('xxx*' IN BOOLEAN MODE);

-- Boolean mode.
PREPARE s FROM 'SELECT id, MATCH (title, body) AGAINST (? IN BOOLEAN MODE) AS score FROM doc
  WHERE MATCH (title, body) AGAINST (? IN BOOLEAN MODE)';
EXECUTE s USING '+apple banana', '+apple banana';
EXECUTE s USING '-banana apple', '-banana apple';
EXECUTE s USING '-banana', '-banana';
EXECUTE s USING '+the +apple', '+the +apple';
EXECUTE s USING '>apple <banana', '>apple <banana';
EXECUTE s USING 'apple ~banana', 'apple ~banana';
EXECUTE s USING '~banana apple', '~banana apple';
EXECUTE s USING 'app*', 'app*';
EXECUTE s USING '+ban* -spl*', '+ban* -spl*';
EXECUTE s USING '"banana cherry"', '"banana cherry"';
EXECUTE s USING '"banana the cherry"', '"banana the cherry"';
EXECUTE s USING '"the apple" +pie', '"the apple" +pie';
EXECUTE s USING '"cherry apple"', '"cherry apple"';
EXECUTE s USING '"cherry banana" @2', '"cherry banana" @2';
EXECUTE s USING '"cherry pie" @3', '"cherry pie" @3';
EXECUTE s USING '+apple +(>banana <cherry)', '+apple +(>banana <cherry)';
EXECUTE s USING 'apple -(banana cherry)', 'apple -(banana cherry)';
EXECUTE s USING '(+apple +banana) (+cherry +tart)', '(+apple +banana) (+cherry +tart)';
EXECUTE s USING 'apple-banana', 'apple-banana';
EXECUTE s USING '+banana.cherry', '+banana.cherry';
EXECUTE s USING '+"" +() "apple banana', '+"" +() "apple banana';
EXECUTE s USING '++apple', '++apple';
EXECUTE s USING 'apple -', 'apple -';
EXECUTE s USING '*', '*';
EXECUTE s USING '(apple', '(apple';
EXECUTE s USING 'apple)', 'apple)';
EXECUTE s USING 'me@example', 'me@example';
-- MariaDB forgets a + or - that stands before a group.
-- @rookery-only
EXECUTE s USING '+apple (tart)', '+apple (tart)';

-- Wherever an expression may stand.
SET @words = 'banana pie';
SELECT id FROM doc WHERE MATCH (title, body) AGAINST (@words) > 0.2;
SELECT id FROM doc WHERE MATCH (title, body) AGAINST (@words) >= 0;
SELECT id FROM doc WHERE NOT MATCH (title, body) AGAINST (@words);
SELECT id FROM doc WHERE MATCH (title) AGAINST ('tart') OR MATCH (title, body) AGAINST ('pie');
SELECT id FROM doc WHERE MATCH (title) AGAINST ('apple') AND MATCH (title, body) AGAINST ('pie') AND kind = 1;
SELECT id FROM doc WHERE MATCH (title) AGAINST ('banana') AND (id < 2 OR id > 5) ORDER BY id DESC;
SELECT id FROM doc WHERE MATCH (title) AGAINST ('banana') AND id IN (2, 3);
SELECT id FROM doc WHERE MATCH (title) AGAINST ('apple') ORDER BY MATCH (title) AGAINST ('split') DESC LIMIT 1;
SELECT id FROM doc WHERE MATCH (title) AGAINST ('banana') ORDER BY MATCH (title) AGAINST ('banana') DESC, id DESC LIMIT 1, 2;
SELECT id, IF(kind = 1, MATCH (title) AGAINST (CONCAT('che', 'rry')), -1) AS score FROM doc;
SELECT id FROM doc WHERE MATCH (title) AGAINST ((SELECT MAX(body) FROM doc WHERE id = 1));
SELECT kind, COUNT(*), MAX(MATCH (title) AGAINST ('apple')) AS best FROM doc WHERE MATCH (title) AGAINST ('apple tart') GROUP BY kind;
SELECT id, MATCH (title) AGAINST ('apple') AS score FROM doc HAVING score > 0.2;
CREATE TABLE tag (doc_id INT, name VARCHAR(20), KEY (doc_id));
INSERT INTO tag VALUES (1, 'fruit'), (4, 'cake'), (5, 'none'), (99, 'lost');
SELECT name, id FROM tag JOIN doc ON id = doc_id WHERE MATCH (title) AGAINST ('cherry');
SELECT name, MATCH (title) AGAINST ('cherry') AS score FROM tag LEFT JOIN doc ON id = doc_id;
SELECT name, id FROM tag LEFT JOIN doc ON id = doc_id AND MATCH (title) AGAINST ('tart');
SELECT a.id, b.id FROM doc a JOIN doc b ON a.kind = b.kind WHERE MATCH (a.title) AGAINST ('tart') AND MATCH (b.title) AGAINST ('apple');
SELECT name FROM tag WHERE doc_id IN (SELECT id FROM doc WHERE MATCH (title) AGAINST ('cherry'));
SELECT name, (SELECT MATCH (title) AGAINST ('tart') FROM doc WHERE id = doc_id) AS score FROM tag;
SELECT id FROM (SELECT id, title AS heading FROM doc) d WHERE MATCH (heading) AGAINST ('tart');
CREATE VIEW found AS SELECT id, title FROM doc WHERE MATCH (title, body) AGAINST ('+apple -pie' IN BOOLEAN MODE);
SELECT id FROM found WHERE MATCH (title) AGAINST ('split');

-- What it needs.
SELECT id FROM doc WHERE MATCH (body) AGAINST ('pie');
SELECT id FROM doc WHERE MATCH (kind) AGAINST ('1' IN BOOLEAN MODE);
SELECT id FROM doc WHERE MATCH (title) AGAINST (body);
SELECT id FROM doc WHERE MATCH (title) AGAINST (RAND());
SELECT 1 FROM doc a, doc b WHERE MATCH (a.title, b.body) AGAINST ('pie');
SELECT id FROM doc WHERE MATCH (missing) AGAINST ('pie');
-- @rookery-only
SELECT id FROM doc WHERE MATCH (title) AGAINST (REPEAT('(', 40) IN BOOLEAN MODE);
-- @rookery-only
SELECT id FROM doc WHERE MATCH (title) AGAINST (REPEAT('pie ', 5000));
-- @rookery-only
SELECT id FROM doc WHERE MATCH (title) AGAINST (REPEAT('x', 70000));

-- Reciprocal rank fusion, on both kinds of index.
CREATE TABLE lamp (id INT PRIMARY KEY, name VARCHAR(60), look VECTOR(2) NOT NULL, FULLTEXT (name), VECTOR INDEX (look));
INSERT INTO lamp VALUES (1, 'Brass desk lamp', VEC_FromText('[7,0]')), (2, 'Reading light', VEC_FromText('[1,0]')),
  (3, 'Desk light for a desk', VEC_FromText('[2,0]')), (4, 'Paper lantern', VEC_FromText('[3,0]')),
  (5, 'Brass hook', VEC_FromText('[40,0]')), (6, 'Floor mat', VEC_FromText('[60,0]'));
ANALYZE TABLE lamp;
SET @words = 'brass desk lamp', @look = VEC_FromText('[0,0]');
SET @fusion = 'WITH
  by_look AS (SELECT id, VEC_DISTANCE_EUCLIDEAN(look, @look) AS d FROM lamp ORDER BY d LIMIT 3),
  by_name AS (SELECT id, MATCH (name) AGAINST (@words) AS s FROM lamp WHERE MATCH (name) AGAINST (@words) ORDER BY s DESC LIMIT 3),
  ranks AS (SELECT id, RANK() OVER (ORDER BY d) AS place FROM by_look
    UNION ALL SELECT id, RANK() OVER (ORDER BY s DESC) FROM by_name)
  SELECT id, SUM(1e0 / (60 + place)) AS fused FROM ranks GROUP BY id ORDER BY fused DESC, id';
EXECUTE IMMEDIATE @fusion;
-- @rookery-only
EXECUTE IMMEDIATE CONCAT('EXPLAIN ', @fusion);
SELECT id FROM lamp WHERE MATCH (name) AGAINST ('brass') ORDER BY VEC_DISTANCE_EUCLIDEAN(look, @look) LIMIT 1;
EXPLAIN SELECT id FROM doc WHERE MATCH (title) AGAINST ('tart') ORDER BY NULL;
