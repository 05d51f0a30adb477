-- UUID, BIT, SET, YEAR and ZEROFILL columns.
-- @warnings on
CREATE TABLE t (
  id INT PRIMARY KEY, u UUID DEFAULT '123e4567e89b12d3a456426614174000', b BIT(10) DEFAULT 5, flag BIT NOT NULL DEFAULT b'0',
  s SET('a', 'bb', 'c') DEFAULT 'c,a', y YEAR DEFAULT 20, z INT(5) ZEROFILL, KEY (u), KEY (b), KEY (s), KEY (y)
);
SHOW CREATE TABLE t;
DESCRIBE t;
SELECT column_name, data_type, character_maximum_length, character_octet_length, numeric_precision, numeric_scale, collation_name
  FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 't' ORDER BY ordinal_position;
INSERT INTO t (id, b, flag, z) VALUES (1, b'1000001', TRUE, 42);
-- @types
SELECT * FROM t;
SELECT b + 0, s + 0, y + 0, -y, z + 0, CONCAT(z), CONCAT(b), CONCAT(s), CONCAT(y), CONCAT(u), LENGTH(u), LENGTH(b) FROM t;
SELECT HEX(u), HEX(b), BIN(b), HEX(s), HEX(y), HEX(CAST(u AS BINARY)), CAST(y AS DATE), CAST(b AS UNSIGNED), MD5(u), UPPER(u) FROM t;
SELECT COALESCE(b, 1), COALESCE(y), COALESCE(y, 1), COALESCE(u, 'x'), COALESCE(s), IF(flag, 'on', 'off'), b & 1, ROUND(b), ABS(y) FROM t;
SELECT MIN(u), MIN(s), MIN(y), SUM(b), SUM(s), SUM(y), BIT_OR(b), FIND_IN_SET('c', s), s LIKE '%c', s & 4 FROM t;
SELECT id FROM t WHERE flag AND y;

-- UUID
SELECT u = 'x', u <> 'x', u <=> 'x', u LIKE '123%', u = x'123e4567e89b12d3a456426614174000' FROM t;
SELECT u IN ('x', '123E4567E89B12D3A456426614174000'), u BETWEEN '00000000000000000000000000000000' AND u FROM t;
SELECT id FROM t WHERE u = 'None';
SELECT u + 0 FROM t;
SELECT u = 1 FROM t;
SELECT CAST(u AS SIGNED) FROM t;
SELECT COALESCE(u, 1) FROM t;
SELECT SUM(u) FROM t;
SELECT ABS(u) FROM t;
INSERT INTO t (id, u) VALUES (2, 'x');
INSERT INTO t (id, u) VALUES (2, 1);
INSERT IGNORE INTO t (id, u) VALUES (2, 'x'), (3, x'01');
SELECT id, u FROM t ORDER BY id;
SELECT CAST('12--3e4567e89b12d3a456426614174000' AS UUID) a, CAST('-123e4567e89b12d3a456426614174000' AS UUID) b,
  CAST('123e4567-e89b-82d3-8056-426614174000' AS UUID) c, CAST('123e4567-e89b-82d3-0056-426614174000' AS UUID) d;
CREATE TABLE ids (u UUID PRIMARY KEY, plain UUID, packed BINARY(16), spelt VARCHAR(36));
INSERT INTO ids (u) VALUES ('00000001-0000-1000-8000-000000000009'), ('00000009-0000-1000-8000-000000000001'),
  ('00000002-0000-4000-8000-000000000005'), ('00000003-0000-7000-8000-000000000002'), ('00000001-0000-7000-8000-000000000008'),
  ('00000000-0000-0000-0000-000000000000'), ('ffffffff-ffff-ffff-ffff-ffffffffffff'), ('00000004-0000-1000-0000-000000000001');
UPDATE ids SET plain = u, packed = u, spelt = u;
SELECT u, HEX(packed), spelt, u = packed, u = spelt FROM ids ORDER BY u;
SELECT plain FROM ids ORDER BY plain DESC;
SELECT u FROM ids WHERE u > '00000002-0000-4000-8000-000000000005' ORDER BY u;
SELECT MIN(plain), MAX(plain), COUNT(DISTINCT plain) FROM ids;
INSERT INTO ids (u) VALUES ('FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF');
SELECT LENGTH(UUID()), SUBSTR(UUID_v7(), 15, 1), SUBSTR(UUID_v4(), 15, 1), LENGTH(SYS_GUID()), UUID_SHORT() < UUID_SHORT();

-- BIT
SELECT b = 65, b = '65', b = b'1000001', b > 64.5, b IN (1, 65) FROM t WHERE id = 1;
DELETE FROM t;
INSERT INTO t (id, b) VALUES (1, 1024);
INSERT INTO t (id, b) VALUES (1, 'abc');
INSERT IGNORE INTO t (id, b) VALUES (1, 1.5), (2, 3), (3, 'a'), (4, -1), (5, ''), (6, 2000), (7, x'0102');
SELECT id, b + 0, b FROM t ORDER BY id;
SELECT id FROM t WHERE b BETWEEN 3 AND 258 ORDER BY b;
CREATE TABLE wide (b BIT(64) PRIMARY KEY);
INSERT INTO wide VALUES (-1), (1), (x'8000000000000000');
SELECT b + 0, HEX(b) FROM wide ORDER BY b;
CREATE TABLE bad (b BIT(65));

-- YEAR
DELETE FROM t;
INSERT INTO t (id, y) VALUES (1, 1900);
INSERT INTO t (id, y) VALUES (1, 'abc');
INSERT INTO t (id, y) VALUES (1, '2020abc');
INSERT IGNORE INTO t (id, y) VALUES (1, 0), (2, '0'), (3, '00'), (4, '0000'), (5, 69), (6, 70), (7, 100), (8, 2155), (9, 2156),
  (10, 1.5), (11, DATE '2021-03-04'), (12, '2020-01-01'), (13, -1), (14, '');
SELECT id, y FROM t ORDER BY id;
SELECT y = 20, y = '20', y = 2020, y > 69, y IN (20, 21), y BETWEEN 19 AND 21, YEAR(y) FROM t WHERE id = 12;
SELECT id FROM t WHERE y >= 21 ORDER BY y;

-- SET
DELETE FROM t;
INSERT INTO t (id, s) VALUES (1, 'a,d');
INSERT INTO t (id, s) VALUES (1, 8);
INSERT IGNORE INTO t (id, s) VALUES (1, 'a,d'), (2, 9), (3, '5'), (4, 'A,a'), (5, ''), (6, 'a, bb'), (7, '9'), (8, 'a,'), (9, 2.7), (10, 'c,BB');
SELECT id, s FROM t ORDER BY s, id;
SELECT id FROM t WHERE s = 'a,c' OR s = 6 OR s = 'c,a' ORDER BY id;
SELECT s, COUNT(*) FROM t GROUP BY s ORDER BY s;
UPDATE t SET s = s | 4 WHERE id = 1;
UPDATE t SET s = CONCAT(s, ',bb') WHERE id = 1;
SELECT s FROM t WHERE id = 1;
CREATE TABLE bad (s SET('a,b'));
CREATE TABLE bad (s SET('a', 'A'));
