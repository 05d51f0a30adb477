-- @warnings on
-- Each integer type holds its whole range, and sorts by value.
CREATE TABLE ints (t TINYINT, tu TINYINT UNSIGNED, s SMALLINT, m MEDIUMINT UNSIGNED, i INT(3), b BIGINT, bu BIGINT UNSIGNED, KEY (b), KEY (bu DESC));
INSERT INTO ints VALUES (-128, 0, -32768, 0, -2147483648, -9223372036854775808, 0), (127, 255, 32767, 16777215, 2147483647, 9223372036854775807, 18446744073709551615), (0, 1, 2, 3, 4, 9007199254740993, 9007199254740992);
-- @types
SELECT * FROM ints ORDER BY b;
SELECT bu FROM ints WHERE bu > 9007199254740991 ORDER BY bu DESC;
SELECT b FROM ints WHERE b = 9007199254740992;

-- Strict mode refuses what does not fit.
INSERT INTO ints (t) VALUES (1), (128);
INSERT INTO ints (tu) VALUES (-1);
INSERT INTO ints (bu) VALUES (18446744073709551616);
INSERT INTO ints (i) VALUES ('');
INSERT INTO ints (i) VALUES ('12 kg');
SELECT COUNT(*) FROM ints;

-- IGNORE stores the nearest value. Decimals and strings round half up, and doubles half to even.
CREATE TABLE tiny (id INT PRIMARY KEY, v TINYINT, u TINYINT UNSIGNED);
INSERT IGNORE INTO tiny (id, v) VALUES (1, 300), (2, -300), (3, 'a'), (4, '1a'), (5, ' 1 '), (6, '1e2'), (7, 2.5), (8, 2.5e0), (9, '-2.5'), (10, 0x41), (11, TIME '00:01:02.6'), (12, '300a'), (13, TRUE);
INSERT IGNORE INTO tiny (id, u) VALUES (21, -0.4), (22, '-0.4'), (23, 255.5), (24, 1e100);
SELECT * FROM tiny ORDER BY id;

-- DECIMAL is exact to 65 digits. Rounding is only a note.
CREATE TABLE money (id INT PRIMARY KEY, v DECIMAL(5,2), u DECIMAL(3) UNSIGNED, wide DECIMAL(65,30), KEY (v));
INSERT INTO money (id, v) VALUES (1, 1.005), (2, '-1.005'), (3, 1.500), (4, 0.125e0), (5, '1.5e2'), (6, -0.001), (7, 7);
INSERT INTO money (id, v) VALUES (8, 999.995);
INSERT INTO money (id, v) VALUES (8, 'none');
INSERT IGNORE INTO money (id, v, u) VALUES (8, 1000, -1), (9, '-1e9', 999.5), (10, '2.555x', '3 ');
INSERT INTO money (id, wide) VALUES (11, 99999999999999999999999999999999999.999999999999999999999999999999);
-- @types
SELECT * FROM money ORDER BY v, id;
SELECT id FROM money WHERE v BETWEEN -1.01 AND 1.5 ORDER BY v;

-- A DOUBLE prints the fewest digits that identify it, and a FLOAT six.
CREATE TABLE reals (id INT PRIMARY KEY, f FLOAT, d DOUBLE, fixed FLOAT(5,2) UNSIGNED);
INSERT INTO reals (id, f, d) VALUES (1, 0.1, 0.1), (2, 1e14, 1e14), (3, 1e15, 1e15), (4, 1e-15, 1e-15), (5, 1e-16, 1e-16), (6, 1234567, 1234567890123456.7), (7, 1000005, -1.5e300), (8, '1000015', '123456789012345678');
INSERT INTO reals (id, f) VALUES (9, 1e39);
INSERT IGNORE INTO reals VALUES (9, -1e39, '1e400', 1000), (10, 'x', '1.5x', -1), (11, 1e-50, '', 1.125), (12, 3, 4, 5);
-- @types
SELECT * FROM reals ORDER BY id;

-- Without strict mode, every statement behaves as under IGNORE.
SET sql_mode = '';
UPDATE tiny SET v = 1000, u = 'x' WHERE id = 1;
SELECT * FROM tiny WHERE id = 1;
