-- JSON_TABLE.
-- @warnings on
SELECT * FROM JSON_TABLE('[{"a":1,"b":[1,2],"c":[3]},{"a":"x"},{"a":[1]},{"a":null},{"a":true},{"a":1.6},{}]', '$[*]' COLUMNS (
  n FOR ORDINALITY, a INT PATH '$.a', s VARCHAR(4) PATH '$.a' DEFAULT 'e' ON EMPTY DEFAULT 'r' ON ERROR, j JSON PATH '$.a', e INT EXISTS PATH '$.b',
  NESTED PATH '$.b[*]' COLUMNS (m FOR ORDINALITY, b INT PATH '$'), NESTED PATH '$.c[*]' COLUMNS (c DECIMAL(3,1) PATH '$' DEFAULT 5 ON EMPTY))) AS x;
SELECT * FROM JSON_TABLE('[{}]', '$[*]' COLUMNS (a INT PATH '$.a' ERROR ON EMPTY)) x;
SELECT * FROM JSON_TABLE('[[]]', '$[*]' COLUMNS (a INT PATH '$' ERROR ON ERROR)) x;
SELECT * FROM JSON_TABLE('[[1,2]]', '$[*]' COLUMNS (a INT PATH '$[*]' ERROR ON ERROR)) x;
SELECT * FROM JSON_TABLE('[1,x', '$[*]' COLUMNS (a INT PATH '$')) x;
SELECT * FROM JSON_TABLE('[1]', 'x' COLUMNS (a INT PATH '$')) x;
SELECT * FROM JSON_TABLE('[1]', '$' COLUMNS (a INT PATH '$'));
SELECT * FROM JSON_TABLE('[1]', '$' COLUMNS (a INT PATH '$', A INT PATH '$')) x;
CREATE TABLE post (id INT PRIMARY KEY, title VARCHAR(20), tags JSON);
CREATE TABLE tag (name VARCHAR(10) PRIMARY KEY, weight INT);
INSERT INTO post VALUES (1, 'one', '["a", "b"]'), (2, 'two', '["b"]'), (3, 'none', '[]'), (4, 'null', NULL);
INSERT INTO tag VALUES ('a', 10), ('b', 20);
SELECT title, name FROM post, JSON_TABLE(post.tags, '$[*]' COLUMNS (name VARCHAR(10) PATH '$')) t ORDER BY id, name;
SELECT name FROM post JOIN JSON_TABLE(tags, '$[*]' COLUMNS (n FOR ORDINALITY, name VARCHAR(10) PATH '$')) t ON n > 1 WHERE id = 1;
SELECT id, name FROM post LEFT JOIN JSON_TABLE(tags, '$[*]' COLUMNS (name VARCHAR(10) PATH '$')) t ON name <> 'b' WHERE id > 0 ORDER BY id;
SELECT id, SUM(weight) FROM post p, JSON_TABLE(p.tags, '$[*]' COLUMNS (name VARCHAR(10) PATH '$')) t JOIN tag ON tag.name = t.name GROUP BY id ORDER BY id;
SELECT COUNT(*) FROM post, JSON_TABLE(tags, '$[*]' COLUMNS (n FOR ORDINALITY)) t;
SELECT title FROM post WHERE id IN (SELECT id FROM JSON_TABLE('[2, 4]', '$[*]' COLUMNS (id INT PATH '$')) wanted) ORDER BY id;
SELECT id, (SELECT MAX(name) FROM JSON_TABLE(post.tags, '$[*]' COLUMNS (name VARCHAR(10) PATH '$')) t) latest FROM post ORDER BY id;
SELECT id FROM post WHERE EXISTS (SELECT 1 FROM JSON_TABLE(post.tags, '$[*]' COLUMNS (name VARCHAR(10) PATH '$')) t WHERE name = 'b' AND id < 2);
SELECT name FROM JSON_TABLE((SELECT tags FROM post WHERE id = 2), '$[*]' COLUMNS (name VARCHAR(10) PATH '$')) t;
CREATE VIEW tagged AS SELECT id, t.* FROM post, JSON_TABLE(tags, '$[*]' COLUMNS (name VARCHAR(10) PATH '$')) t;
SELECT * FROM tagged WHERE name = 'b' ORDER BY id;
UPDATE post JOIN JSON_TABLE('[{"id": 3, "title": "three"}]', '$[*]' COLUMNS (id INT PATH '$.id', title TEXT PATH '$.title')) c USING (id) SET post.title = c.title;
INSERT INTO tag SELECT * FROM JSON_TABLE('[["c", 30]]', '$[*]' COLUMNS (name TEXT PATH '$[0]', weight INT PATH '$[1]')) t;
SELECT title, weight FROM post, tag WHERE id = 3 AND name = 'c';
