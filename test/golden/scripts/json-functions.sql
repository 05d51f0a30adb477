-- JSON functions and paths.
-- @warnings on

-- What is valid
SELECT JSON_VALID('1.') a, JSON_VALID('-0') b, JSON_VALID(' 1 ') c, JSON_VALID('"\\x"') d, JSON_VALID(1) e, JSON_VALID(NULL) f;
SELECT JSON_VALID('-') a, JSON_VALID('1e') b, JSON_VALID('01') c, JSON_VALID('nul') d, JSON_VALID('TRUE') e, JSON_VALID('') f, JSON_VALID('1 2') g;
SELECT JSON_DEPTH(CONCAT(REPEAT('[', 31), REPEAT(']', 31))) a, JSON_DEPTH(CONCAT(REPEAT('[', 32), REPEAT(']', 32))) b;
SELECT JSON_LENGTH('{"a":1,}') a, JSON_LENGTH('[1 2]') b, JSON_LENGTH('{a:1}') c, JSON_LENGTH('["a\nb"]') d, JSON_LENGTH('["é",x]') e, JSON_LENGTH('["\\udc00"]') f;

-- Paths
SELECT JSON_EXTRACT('[1]', 'a') a, JSON_EXTRACT('[1]', '') b, JSON_EXTRACT('[1]', '$.') c, JSON_EXTRACT('[1]', '$[a]') d, JSON_EXTRACT('[1]', '$**') e, JSON_EXTRACT('[1]', '$[0]x') f, JSON_EXTRACT('[1]', '$."a') g, JSON_EXTRACT('[1]', '$..a') h;
SELECT JSON_EXTRACT('{"a b":1,"a-b":2,"":3,"é":4,"a\\"b":6}', '$.a b', '$.a-b', '$.""', '$.é', '$."a\\"b"') a;
SET @four = '[1,2,3,4]';
SELECT JSON_EXTRACT(@four, '$[last]') a, JSON_EXTRACT(@four, '$[last-1]') b, JSON_EXTRACT(@four, '$[-1]') c, JSON_EXTRACT(@four, '$[1 to 2]') d, JSON_EXTRACT(@four, '$[1 to last]') e;
SELECT JSON_EXTRACT(@four, '$[3]', '$[0]') a, JSON_EXTRACT(@four, '$[0]', '$[0]') b, JSON_EXTRACT(@four, '$[2 to 1]') c, JSON_EXTRACT(@four, '$[-9 to 9]') d, JSON_EXTRACT(@four, '$[0]', NULL) e, JSON_EXTRACT(@four, '$[9]') f;
SELECT JSON_EXTRACT('1', '$[0]') a, JSON_EXTRACT('{"a":1}', '$[0].a') b, JSON_EXTRACT('1', '$[*]') c, JSON_EXTRACT('{"a":1}', '$[0][0]') d, JSON_EXTRACT('[{"a":1}]', '$.a') e, JSON_EXTRACT('{"a":1,"a":2}', '$.a') f;
SELECT JSON_EXTRACT('{"a":{"a":1,"b":[{"a":2}]}}', '$**.a') a, JSON_EXTRACT('[1,[2,[3]]]', '$**[0]') b, JSON_EXTRACT('{"a":[1,{"b":2}]}', '$**.*') c, JSON_EXTRACT('[1,[2]]', '$[*][0]') d, JSON_EXTRACT('{"a":1, x', '$.a') e;

-- Reading
SET @doc = '{"s":"\\u00e9\\n","n":1.50e1,"big":12345678901234567890123,"t":true,"f":false,"z":null,"o":{"x":[ 1 ,2]}}';
SELECT JSON_VALUE(@doc, '$.s') s, JSON_VALUE(@doc, '$.n') n, JSON_VALUE(@doc, '$.big') big, JSON_VALUE(@doc, '$.t') t, JSON_VALUE(@doc, '$.f') f, JSON_VALUE(@doc, '$.z') z, JSON_VALUE(@doc, '$.o') o, JSON_VALUE(@doc, '$.o.x[last]') x;
SELECT JSON_EXTRACT(@doc, '$.s') s, JSON_EXTRACT(@doc, '$.z') z, JSON_EXTRACT(@doc, '$.o') o, JSON_QUERY(@doc, '$.o') q, JSON_QUERY(@doc, '$.n') n, JSON_UNQUOTE(JSON_EXTRACT(@doc, '$.t')) t;
SELECT JSON_VALUE('{"a":1, x', '$.a') a, JSON_VALUE('[1]', '$[*]') b, JSON_VALUE('1', 'x') c, JSON_VALUE('""', '$') d;
SELECT JSON_EXISTS(@doc, '$.z') a, JSON_EXISTS(@doc, '$.q') b, JSON_EXISTS(@doc, '$.*.x') c, JSON_EXISTS('[x', '$[0]') d;
SELECT JSON_UNQUOTE('"a') a, JSON_UNQUOTE('a') b, JSON_UNQUOTE(' "a\\n" ') c, JSON_UNQUOTE('[1, 2]') d, JSON_UNQUOTE('"\\x"') e, JSON_UNQUOTE('"\\ud83d\\ude00"') f;
SELECT JSON_QUOTE('a"\\/\n\té😀\0') a, JSON_QUOTE(1) b, JSON_QUOTE(NULL) c, JSON_QUOTE(CHAR(31 USING utf8mb4)) d, COLLATION(JSON_UNQUOTE('a')) e, COERCIBILITY(JSON_UNQUOTE('a')) f;
SELECT JSON_KEYS('{"a":1,"a":2,"b":{"c":1}}') a, JSON_KEYS('[1]') b, JSON_KEYS(@doc, '$.o') c, JSON_KEYS('{}', '$.*') d, JSON_LENGTH('1') e, JSON_LENGTH(@doc) f, JSON_LENGTH(@doc, '$.q') g, JSON_DEPTH('[]') h, JSON_DEPTH(@doc) i;
SELECT JSON_TYPE('1') a, JSON_TYPE('1.0') b, JSON_TYPE('null') c, JSON_TYPE('true') d, JSON_TYPE('""') e, JSON_TYPE('[]') f, JSON_TYPE(@doc) g, JSON_TYPE('[1,x') h;
SELECT JSON_CONTAINS('[1,[2,3]]', '[3]') a, JSON_CONTAINS('[1]', '1.0') b, JSON_CONTAINS('{"a":[1,2]}', '{"a":1}') c, JSON_CONTAINS('1', '[1]') d, JSON_CONTAINS('[{"a":1,"b":2}]', '{"a":1}') e, JSON_CONTAINS('[1]', '[]') f, JSON_CONTAINS('"a"', '"A"') g, JSON_CONTAINS(@doc, '2', '$.o.x') h, JSON_CONTAINS('[1]', 'x') i, JSON_CONTAINS(@doc, '1', '$.q') j;
SELECT JSON_CONTAINS_PATH('[1]', 'all', '$[0]', '$[1]') a, JSON_CONTAINS_PATH('[1]', 'ONE', '$[*]', '$[1]') b, JSON_CONTAINS_PATH('[1]', 'x', '$') c;
SELECT JSON_SEARCH('{"a b":["abc",{"x":"Abd"}],"n":1}', 'all', 'ab%') a, JSON_SEARCH('["a",1,true]', 'one', '%') b, JSON_SEARCH('["a%","ab"]', 'all', 'a|%', '|') c, JSON_SEARCH('["a",["a"]]', 'all', 'a', NULL, '$[1]') d, JSON_SEARCH('"a"', 'one', 'b') e;
SELECT JSON_OVERLAPS('[1,2]', '[2]') a, JSON_OVERLAPS('[[1,2]]', '[1]') b, JSON_OVERLAPS('{"a":1,"b":2}', '{"b":2.0}') c, JSON_OVERLAPS('1', '[1]') d, JSON_OVERLAPS('[{"a":1,"b":2}]', '{"b":2,"a":1}') e, JSON_OVERLAPS('[]', '[]') f;
SELECT JSON_EQUALS('{"a":1,"b":2}', '{"b":2.0,"a":1}') a, JSON_EQUALS('[1,2]', '[2,1]') b, JSON_NORMALIZE('{"b":[100,0,-0,0.0120,1e2,-12.5E-3,true],"a":{},"B":1}') c;

-- Comparing what was extracted
SET @mixed = '["x", "5", true, null, [1], 10]';
SELECT JSON_EXTRACT(@mixed, '$[0]') = 'x' a, JSON_EXTRACT(@mixed, '$[0]') = '"x"' b, JSON_EXTRACT(@mixed, '$[0]') < 'y' c, JSON_EXTRACT(@mixed, '$[0]') IN ('x', 'y') d, JSON_EXTRACT(@mixed, '$[0]') LIKE 'x' e;
SELECT JSON_EXTRACT(@mixed, '$[1]') = 5 a, JSON_EXTRACT(@mixed, '$[1]') + 1 b, JSON_EXTRACT(@mixed, '$[2]') = TRUE c, JSON_EXTRACT(@mixed, '$[2]') = 'true' d, JSON_EXTRACT(@mixed, '$[4]') + 0 e, JSON_EXTRACT(@mixed, '$[5]') > 9 f, CAST(JSON_EXTRACT(@mixed, '$[1]') AS DECIMAL(3,1)) g;
SELECT CASE JSON_EXTRACT(@mixed, '$[2]') WHEN 'null' THEN NULL WHEN TRUE THEN 1 ELSE 0 END a, JSON_EXTRACT(@mixed, '$[1]') IN ('null', 5) b;

-- Building
SELECT JSON_ARRAY(TRUE, 1 = 2, 1, 1.50, 1e20, NULL, 'é😀', DATE '2020-01-01', JSON_ARRAY(1), JSON_QUOTE('a'), JSON_QUERY('[1,2]', '$'), @four) a, JSON_ARRAY() b, JSON_OBJECT() c;
SELECT JSON_OBJECT(NULL, 1, 1, 2, 'a"', TRUE, 'o', JSON_OBJECT('k', NULL)) a;
SELECT json_object('a');
SELECT json_set('{}', '$.a', 1, '$.b');
SELECT JSON_SET('{"a":1}', '$.b', 2, '$.a[1]', 3, '$.c.d', 1) a, JSON_SET('[1]', '$[5]', 2) b, JSON_SET('1', '$[0]', 2) c, JSON_SET('{"a":1}', '$[1]', 2) d, JSON_SET('[1]', '$.a', 2) e, JSON_SET('[1,2]', '$[last]', 3) f, JSON_SET('[1]', '$[*]', 2) g, JSON_SET('{}', '$."a\\"b"', NULL) h, JSON_SET('[1]', NULL, 1) i;
SELECT JSON_SET('{}', '$.a', JSON_COMPACT('[1, 2]'), '$.a[0]', 'x') a, JSON_INSERT('{"a":1}', '$.a', 2, '$.b', 3) b, JSON_REPLACE('{"a":1}', '$.a', 2, '$.b', 3) c, JSON_REPLACE('1', '$', 2) d;
SELECT JSON_REMOVE('[1,2]', '$[0]', '$[0]') a, JSON_REMOVE('1', '$') b, JSON_REMOVE('{"a":1,"b":2}', '$.b', '$.c') c, JSON_REMOVE('[1,2]', '$[last]') d;
SELECT JSON_ARRAY_APPEND('{"a":1}', '$.a', 2, '$', 3) a, JSON_ARRAY_APPEND('[1]', '$.x', 2) b, JSON_ARRAY_INSERT('[1,2]', '$[1]', 9, '$[9]', 8) c, JSON_ARRAY_INSERT('[1]', '$.a', 1) d, JSON_ARRAY_INSERT('{"a":1}', '$.a[0]', 1) e, JSON_ARRAY_INSERT('[1,2]', '$[last]', 9) f;
SELECT JSON_MERGE('{"a":1,"b":2}', '{"c":3,"a":[4]}') a, JSON_MERGE_PRESERVE('1', '{"a":1}', '[2]') b, JSON_MERGE('1', NULL) c, JSON_MERGE('1', 'x') d;
SELECT JSON_MERGE_PATCH('{"a":1,"b":2,"d":{"x":1}}', '{"c":{"z":null,"y":1},"a":null,"b":5,"d":{"y":2}}') a, JSON_MERGE_PATCH(NULL, '1') b, JSON_MERGE_PATCH(NULL, '{}') c, JSON_MERGE_PATCH('[1]', '{"a":null}') d;
SELECT JSON_DETAILED('{"a":[],"b":{},"c":[1],"d":[1,2],"f":[{"a":1},[[]]],"g":"x"}') a, JSON_PRETTY('[1,2]', 2) b, JSON_COMPACT(@doc) c, JSON_LOOSE(@doc) d;
SELECT JSON_ARRAY_INTERSECT('[1,2,2,[3]]', '[2,2,2,[3],1.0]') a, JSON_OBJECT_FILTER_KEYS('{"a":1,"b":[1,2],"c":3}', '["c","b"]') b, JSON_OBJECT_TO_ARRAY('{"a":[1,2],"b":1}') c, JSON_KEY_VALUE('[{"a":1}]', '$[0]') d;

-- Columns and aggregates
CREATE TABLE t (id INT PRIMARY KEY, n INT, meta JSON);
INSERT INTO t VALUES (1, 1, '{"tag": "x", "ok": true, "n": 10}'), (2, NULL, '{"tag":"X","ok":false,"n":"9.5"}'), (3, 2, 'null'), (4, 2, NULL);
INSERT INTO t VALUES (5, 5, '{');
SELECT id FROM t WHERE JSON_VALUE(meta, '$.tag') = 'x';
SELECT id, CASE JSON_EXTRACT(meta, '$.ok') WHEN 'null' THEN NULL WHEN TRUE THEN 1 ELSE 0 END ok FROM t ORDER BY id;
SELECT id FROM t WHERE JSON_VALUE(meta, '$."ok"') = TRUE;
SELECT id FROM t WHERE JSON_VALUE(meta, '$.n') > 9 AND JSON_VALUE(meta, '$.n') NOT IN (10, 11);
SELECT id FROM t WHERE JSON_EXTRACT(meta, '$.tag') = 'X';
SELECT id, JSON_ARRAY(meta, n, IF(id > 1, meta, NULL), CONCAT(meta)) FROM t ORDER BY meta, id;
UPDATE t SET meta = JSON_SET(meta, '$.n', id) WHERE id < 3;
SELECT JSON_ARRAYAGG(n ORDER BY id DESC LIMIT 3) a, JSON_ARRAYAGG(DISTINCT n ORDER BY n) b, JSON_ARRAYAGG(meta ORDER BY id) c, JSON_ARRAYAGG(n > 1 ORDER BY id) d FROM t;
SELECT n, JSON_OBJECTAGG(n, CONCAT('"', n)) FROM t WHERE n IS NOT NULL GROUP BY n ORDER BY n;
SELECT JSON_ARRAYAGG(1), JSON_OBJECTAGG(1, 1) FROM t WHERE id > 9;

-- Schemas
CREATE TABLE people (id INT PRIMARY KEY AUTO_INCREMENT, doc JSON);
INSERT INTO people (doc) VALUES ('{"name": "Ann", "age": 30, "tags": ["a", "b"], "id": 7}'), ('{}'), ('[]'), ('{"name": "A"}'), ('{"name": "ann"}'),
  ('{"name": "Ann", "age": -2}'), ('{"name": "Ann", "age": 3}'), ('{"name": "Ann", "tags": ["c"]}'), ('{"name": "Ann", "tags": ["a", "a"]}'),
  ('{"name": "Ann", "id": 8}'), ('{"name": "Ann", "other": 1}'), ('{"name": "Ann", "id": null}'), (NULL);
SELECT id, JSON_SCHEMA_VALID('{"type": "object", "required": ["name"], "additionalProperties": false, "properties": {
  "name": {"type": "string", "minLength": 2, "pattern": "^[A-Z]"}, "age": {"type": "number", "minimum": 0, "multipleOf": 2},
  "tags": {"type": "array", "items": {"enum": ["a", "b"]}, "maxItems": 2, "uniqueItems": true},
  "id": {"anyOf": [{"type": "null"}, {"const": 7}]}}}', doc) valid FROM people ORDER BY id;
SELECT JSON_SCHEMA_VALID('{"$ref": "a"}', '1');
