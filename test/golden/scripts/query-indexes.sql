-- An index finds exactly the rows that a scan would, whatever the type of the constant.
CREATE TABLE t (
  id INT PRIMARY KEY, big BIGINT UNSIGNED, amount DECIMAL(6,2), name VARCHAR(20), day DATE, code CHAR(3),
  KEY kb (big), KEY ka (amount DESC), KEY kn (name(3)), KEY kd (day, amount), UNIQUE KEY uc (code)
);
INSERT INTO t VALUES
  (-1, 0, -1.50, 'straße', '2024-02-29', 'abc'), (0, 9007199254740993, 0, 'STRASSE', '2024-03-01', 'ABD'),
  (1, 18446744073709551615, 1.50, 'ßa', '2024-03-01', NULL), (2, 5, 1.51, 'ssa', NULL, NULL),
  (3, NULL, NULL, 'st', '2023-12-31', 'x'), (4, 5, 9999.99, NULL, '2024-03-01', 'é'), (5, 6, 2, '50%', NULL, '');

SELECT id FROM t WHERE id = 2.0;
SELECT id FROM t WHERE id = 2.5;
SELECT id FROM t WHERE id = 2e0;
SELECT id FROM t WHERE id = '3';
SELECT id FROM t WHERE id > 1.5 AND id <= 4.5e0;
SELECT id FROM t WHERE id < 1e30 AND id > -99999999999999999999;
SELECT id FROM t WHERE id IN (4, 1, NULL, 4, 77, 2.5);
SELECT id FROM t WHERE id < 0 OR id BETWEEN 2 AND 3 OR id >= 3;
SELECT id FROM t WHERE id = NULL OR 1 > id;
SELECT id FROM t WHERE id BETWEEN 3 AND 1;
SELECT id FROM t WHERE big > -1;
SELECT id FROM t WHERE big = 9007199254740993;
SELECT id FROM t WHERE big >= 18446744073709551615;
SELECT id FROM t WHERE big <=> NULL OR big = 6;
SELECT id FROM t WHERE amount > 1.505;
SELECT id FROM t WHERE amount <= 1.5 AND amount <> 0;

-- A prefix holds less than the value, and values that are equal may differ in length.
SELECT id FROM t WHERE name = 'strasse';
SELECT id FROM t WHERE name = 'ssa';
SELECT id FROM t WHERE name > 'str';
SELECT id FROM t WHERE name LIKE 'STRA%';
SELECT id FROM t WHERE name LIKE '50\%';

SELECT id FROM t WHERE day = '2024-03-01' AND amount > 0;
SELECT id FROM t WHERE day > '2024-02-29 00:00:01';
SELECT id FROM t WHERE day IS NULL AND amount IN (2, 1.51);
SELECT id FROM t WHERE (day, amount) IN (('2024-03-01', 0), ('2024-02-29', -1.5));

-- A unique key may hold many NULLs.
SELECT id FROM t WHERE code = 'ABC';
SELECT id FROM t WHERE code = 'e ';
SELECT id FROM t WHERE code = 'no';
SELECT id FROM t WHERE code IS NULL;

-- Order from an index, forwards and backwards.
SELECT id FROM t ORDER BY id DESC LIMIT 3;
SELECT amount FROM t ORDER BY amount LIMIT 3;
SELECT amount FROM t ORDER BY amount DESC LIMIT 2, 3;
SELECT id FROM t WHERE day = '2024-03-01' ORDER BY amount DESC;
SELECT id FROM t WHERE id IN (5, 0, 3) ORDER BY id DESC;

-- A transaction reads its own writes through every path.
BEGIN;
UPDATE t SET code = 'new', big = 7 WHERE id = 3;
DELETE FROM t WHERE id = 5;
SELECT id FROM t WHERE code = 'new';
SELECT id FROM t WHERE code = 'x' FOR UPDATE;
SELECT id FROM t WHERE big BETWEEN 6 AND 7 LOCK IN SHARE MODE;
SELECT MAX(id) FROM t;
ROLLBACK;

-- An update that moves rows along the index that it reads meets each of them once.
UPDATE t SET big = big + 1 WHERE big BETWEEN 5 AND 100;
SELECT id, big FROM t ORDER BY id;
