-- Arithmetic keeps integers and decimals exact, and takes its result type from its operands.
-- @warnings on
CREATE TABLE n (id INT PRIMARY KEY, i INT, u INT UNSIGNED, b BIGINT, d DECIMAL(10,2), g DOUBLE, s VARCHAR(10));
INSERT INTO n VALUES (1, 7, 8, 9007199254740993, 12.34, 2.5, '3 kg'), (2, -7, 0, -9223372036854775808, -0.05, -3.5, '1e2'),
  (3, NULL, NULL, NULL, NULL, NULL, NULL);
-- @types
SELECT i + 1, i + d, d * d, d / i, i / 2,  i DIV 2, i % 4, d % 3, -d FROM n ORDER BY id;
SELECT d + g, s + 1 FROM n ORDER BY id;
SELECT b + 2, b DIV 10, b % 10 FROM n ORDER BY id;
SELECT 9007199254740991 + 2, 4294967296 * 4294967, 18446744073709551615 - 1, -9223372036854775807 - 1, 0 * -1;
-- A quotient carries more digits than it shows.
SELECT 1 / 3, 1 / 3 * 3, 1 / 3 = 0.3333, 2 / 3 * 1000000000000, 1.0 / 3 / 3;
SET div_precision_increment = 8;
SELECT 1 / 3;
SET div_precision_increment = DEFAULT;
-- Overflow is an error.
SELECT 9223372036854775807 + 1;
SELECT u - 1 FROM n WHERE id = 2;
SELECT ABS(b) FROM n WHERE id = 2;
SELECT b DIV -1 FROM n WHERE id = 2;
-- @code-only
SELECT 1e308 * 10;
SELECT -(-9223372036854775808), -(18446744073709551615);
-- Division by zero is NULL, and an error only in a strict write.
SELECT 1 / 0, 1 DIV 0, 1 % 0, 1e0 / 0, LN(0);
UPDATE n SET i = 1 / 0 WHERE id = 1;
SET sql_mode = 'NO_UNSIGNED_SUBTRACTION';
SELECT 1 / 0, u - 1 FROM n WHERE id = 2;
SET sql_mode = DEFAULT;
-- Bits.
SELECT 12 & 10, 12 | 3, 12 ^ 10, ~0, 1 << 63, 1 << 64, -1 >> 60, 2.5 | 0, -1 & 255, BIT_COUNT(-1), 0x41 + 1;
-- Exact numbers round away from zero, and doubles to the even neighbour.
-- @types
SELECT ROUND(d, 1), ROUND(d, 3), ROUND(g), ROUND(g, 2), TRUNCATE(d, 1), FLOOR(g) FROM n ORDER BY id;
SELECT ROUND(2.5), ROUND(-2.5), ROUND(1250, -2), TRUNCATE(-1299, -2), ROUND(1.25, i - 6), FLOOR(-0.5), CEILING(-0.5) FROM n WHERE id = 1;
SELECT ABS(-1.50), SIGN(-3), MOD(10, 4), PI(), POW(2, 10), POW(10, 22), SQRT(2), SQRT(-1), EXP(0), LOG(2, 8), LOG10(1000), LOG2(8);
SELECT LN(3), LOG2(5), EXP(0.5), POW(1.05, 30), POW(255, -2), POW(-2, -3), POW(2, 0.5), POW(0, 0), EXP(-800);
SELECT SIN(0), COS(0), ROUND(TAN(1), 9), ASIN(2), ATAN2(1, 1), DEGREES(PI()), ROUND(RADIANS(180), 9);
SELECT RAND(3), RAND(id), RAND() BETWEEN 0 AND 1 FROM n ORDER BY id;
