-- String functions count characters, and treat binary strings as bytes.
-- @warnings on
SET @s = 'añ😀b';
SELECT LENGTH(@s), CHAR_LENGTH(@s), BIT_LENGTH(@s), CHAR_LENGTH(BINARY @s), ASCII('é'), ORD('é'), REVERSE(@s), UPPER('straße é'), LOWER('ÀB');
SELECT LEFT(@s, 3), RIGHT(@s, 2), SUBSTRING(@s, 2, 2), SUBSTRING(@s FROM -2), SUBSTRING(@s, 0), HEX(LEFT(BINARY @s, 2));
SELECT SUBSTRING_INDEX('a.b.c', '.', 2), SUBSTRING_INDEX('a.b.c', '.', -1), SUBSTRING_INDEX('a.b.c', '.', 9);
SELECT TRIM('  a  '), LTRIM(' a '), TRIM(LEADING 'xy' FROM 'xyxyax'), TRIM(TRAILING 'a' FROM 'aaa');
SELECT CONCAT('a', 1.50, DATE '2024-01-02'), CONCAT('a', NULL), CONCAT_WS('-', 'a', NULL, ''), REPEAT('ab', 2), SPACE(-1);
SELECT LPAD(@s, 7, 'xy'), RPAD(5, 3, 0), LPAD('abc', 2, 'x'), LPAD('a', -1, 'x'), REPLACE('aXa', 'a', '$&'), INSERT(@s, 2, 2, '-');
SELECT LOCATE('B', @s), LOCATE('a', 'banana', 3), INSTR('abab', 'ba'), POSITION('' IN 'a'), FIND_IN_SET('B', 'a,b'), STRCMP('a', 'B');
SELECT ELT(2, 'a', 'b'), MAKE_SET(5, 'a', 'b', 'c'), EXPORT_SET(5, 'y', 'n', '', 4), QUOTE('it''s'), QUOTE(NULL), SOUNDEX('Robert');
SELECT HEX('é'), HEX(255), HEX(-1), UNHEX('616'), UNHEX('zz'), CONV('ff', 16, 2), CONV(-1, 10, -16), BIN(5), OCT(8), CHAR(97, 25187), CHAR(50089 USING utf8mb4);
SELECT TO_BASE64('Rookery'), FROM_BASE64('Um9va2VyeQ=='), LENGTH(TO_BASE64(REPEAT('a', 100))), INET_ATON('10.0.5.9'), INET_NTOA(167773449);
SELECT FORMAT(1234567.891, 2), FORMAT(-999.5, 0), FORMAT(1e6, 1), FORMAT(1234.5, 2, 'de_DE');
SELECT MD5('a'), SHA1('a'), SHA2('a', 224), SHA2('a', 1), CRC32('abc'), CRC32(CRC32('a'), 'bc'), CRC32C('abc');
-- A result past max_allowed_packet is not built.
-- @warnings off
SELECT REPEAT('ab', 2000000000) IS NULL, LPAD('a', 4000000000, 'b') IS NULL, SPACE(2000000000) IS NULL;
-- @warnings on
-- Casts.
-- @types
SELECT CAST(1.005 AS DECIMAL(4,2)), CAST('1.5' AS DOUBLE), CAST('2024-01-02 03:04:05.678' AS DATETIME(1)), CAST(20240102 AS DATE);
SELECT CAST('12x' AS SIGNED), CAST(-1 AS UNSIGNED), CAST(@s AS CHAR(4)), CAST('abc' AS CHAR(2)), HEX(CAST('a' AS BINARY(3))), HEX(CONVERT('é' USING latin1));
SELECT CAST(1 AS DECIMAL(66,2));
SELECT CAST(1 AS DECIMAL(2,3));
-- The operand with the firmer claim decides the collation.
CREATE TABLE w (a VARCHAR(5), g VARCHAR(5) COLLATE utf8mb4_general_ci, b VARCHAR(5) COLLATE utf8mb4_bin, l VARCHAR(5) CHARSET latin1);
INSERT INTO w VALUES ('é', 'É', 'É', 'É');
SELECT a = b, a = l, l = 'é', a = g COLLATE utf8mb4_bin, COLLATION(CONCAT(a, g)), CHARSET(CONCAT(l, 'x')), CHARSET(CONCAT(a, BINARY 'x')) FROM w;
SELECT COERCIBILITY(a COLLATE utf8mb4_bin), COERCIBILITY(a), COERCIBILITY(USER()), COERCIBILITY(@s), COERCIBILITY('x'), COERCIBILITY(1), COERCIBILITY(NULL) FROM w;
SELECT a = g FROM w;
SELECT a IN (g, l) FROM w;
-- @code-only
SELECT l = '😀' FROM w;
SELECT a COLLATE latin1_bin FROM w;
-- Calls that cannot be resolved.
SELECT no_such_function(1);
SELECT abs(1, 2);
-- @rookery-only
SELECT EXTRACTVALUE('<a/>', '/a');
