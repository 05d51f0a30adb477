-- Precedence and associativity.
SELECT 1 + 2 * 3, 2 * 3 % 4, 10 - 3 - 2, 2 ^ 3 * 2, -2 ^ 3, 1 << 2 + 1, 5 & 3 | 8, 7 DIV 2 MOD 2, - - 1, 1--1;
SELECT NOT 1 = 2, ! 1 = 2, NOT NOT 5, 1 OR 0 AND 0, 1 XOR 1 OR 1, 0 AND 1 XOR 1, 1 || 0 && 0, ~0 >> 60;
SELECT 3 > 2 > 1, 1 = 2 IS FALSE, NULL IS NULL IS NOT NULL, 1 <=> NULL IS UNKNOWN, 2 = 2 IN (1), 1 != 2 <> 1;
SELECT 2 BETWEEN 1 AND 3 AND 0, 5 NOT BETWEEN 1 AND 3 BETWEEN 0 AND 1, 1 = 2 BETWEEN 1 AND 3, 1 + 1 IN (2, 3);
SELECT 'a' LIKE 'A' COLLATE utf8mb4_bin, 'a%' LIKE 'a|%' ESCAPE '|', 'a' NOT LIKE 'b' = 1, BINARY 'a' = 'A';
SELECT (1, 2) = ROW(1, 2), (1, 2) IN ((1, 3), (1, 2)), ((((1)))), @n := 2 + 3, @n, @`n`, @'n';
SELECT CASE 2 WHEN 1 THEN 'a' WHEN 2 THEN 'b' END, CASE WHEN 0 THEN 1 ELSE 2 END + 1;
SELECT 1 = NOT 0;

-- Functions with a syntax of their own.
SELECT TRIM(' a '), TRIM(LEADING 'x' FROM 'xax'), TRIM(TRAILING FROM ' a '), TRIM('x' FROM 'xax'), TRIM(BOTH FROM ' a ');
SELECT SUBSTRING('abcdef' FROM 2 FOR 3), SUBSTR('abcdef' FROM -2), MID('abcdef', 2, 1), POSITION('c' IN 'abc');
SELECT CHAR(65, 66 USING ascii), CONVERT('1x', CHAR(1)), CONVERT('a' USING latin1), CAST(1.5 AS SIGNED INTEGER);
SELECT CAST(1.25 AS DECIMAL(3, 1)), CAST('a' AS BINARY(2)), CAST(1 AS VARCHAR(3)), CAST('2020-01-02' AS DATETIME(1));
SELECT '2020-01-31' + INTERVAL 1 MONTH - INTERVAL '1:30' HOUR_MINUTE, INTERVAL 1 + 1 DAY + DATE '2020-01-01';
SELECT DATE_ADD('2020-01-01', INTERVAL (2) WEEK), SUBDATE('2020-01-01', 1), ADDDATE('2020-01-01', INTERVAL -1 YEAR);
SELECT EXTRACT(YEAR_MONTH FROM '2020-03-01'), TIMESTAMPADD(SQL_TSI_DAY, 1, '2020-01-01'),
  TIMESTAMPDIFF(HOUR, '2020-01-01', '2020-01-02'), INTERVAL(2, 1, 3) + 1, 1 + INTERVAL(2, 1, 3) * 2;
SELECT IF(1, 2, 3), LEFT('abc', 1), INSERT('abc', 1, 1, 'x'), REPLACE('aa', 'a', 'b'), MOD(5, 3), {fn ABS(-1)};
SELECT CURRENT_DATE = CURDATE(), CURRENT_TIMESTAMP = NOW(), LOCALTIME() = NOW(), UTC_DATE = UTC_DATE();
SELECT LEFT('abc');
SELECT COUNT(DISTINCT *);

-- Literals, their types and their labels.
-- @types on
SELECT 1, -1, 007, 1.50, .5, 1., 2147483648, 9223372036854775807, 9223372036854775808;
SELECT -9223372036854775808, -9223372036854775809, 18446744073709551616, 0.000;
SELECT 'a' 'b' "c", _latin1'a', N'ab', _binary 'ab', _utf8mb4 0x41, _utf8mb4 X'C3A9', 0x141, b'1', 0b11;
SELECT DATE '2020-01-01', TIME '1:2:3.45', TIMESTAMP '2020-01-01 1:2:3', {d '2020-01-01'}, NULL, \N;
-- @types off
SELECT 1e3, 1.5E-3, x'41', x'', true, False, (1), ( 'a' ), +1, - 1, ' a', 1 + /* c */ 2, 0x41 + 0, x'41' + 0, b'101' + 0;
SELECT HEX('\0\'\"\b\n\r\t\Z\\\%\_\q'), 'it''s', "say ""x""", 'é😀';
SELECT 1 a, 2 AS `b``c`, 3 'd', 4 AS "e", 5 AS é, 6 1x, 7 AS $y, 8e;
SELECT 1e999;
SELECT DATE '2020-02-30';
SELECT TIMESTAMP '2020-01-01';
SELECT _utf8mb4 x'FF';
SELECT x'123';

-- Comments.
SELECT 1 /*! + 1 */ /*!40101 + 10 */ /*M!100100 + 100 */ /*M!999999 + 1000 */ /*!50700 + 10000 */ /*+ hint */ AS n;
SELECT 1 /*!999999 /* nested */ + 1 */ AS n, 2 # the rest of the line
  AS m, 3 -- and of this one
  AS k;

-- Words that only look reserved.
CREATE TABLE word (text TEXT, uuid INT, distance INT, score INT, label INT, hash INT, date DATE, `select` INT, `1e` INT);
INSERT INTO word (uuid, `select`, `1e`) VALUES (1, 2, 3);
SELECT text, uuid, distance, date, word.select, golden_syntax_expressions.word.1e, `word` . `uuid` FROM word;

-- Modes.
SET sql_mode = 'ANSI_QUOTES';
SELECT "uuid" FROM "word";
SET sql_mode = 'PIPES_AS_CONCAT';
SELECT 'a' || 'b', 1 + 2 || 3;
SET sql_mode = 'NO_BACKSLASH_ESCAPES';
SELECT LENGTH('a\n') AS n;
