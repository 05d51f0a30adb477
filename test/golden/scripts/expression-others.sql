-- Addresses, formats, and functions that belong to no larger family.
-- @warnings on
SELECT HEX(INET6_ATON('::1')) a, HEX(INET6_ATON('1.2.3.4')) b, INET6_ATON('x') c, INET6_NTOA('abcd') d, INET6_NTOA(x'01020304') e, HEX(INET6_ATON('FE80::1:2')) f;
CREATE TABLE addresses (id INT PRIMARY KEY AUTO_INCREMENT, written VARCHAR(50));
INSERT INTO addresses (written) VALUES ('::ffff:1.2.3.4'), ('::1.2.3.4'), ('1:0:0:2:0:0:0:3'), ('1:0:2:3:4:5:6:7'), ('::'), ('::1'), ('1::'), ('1:2:3:4:5:6:7:8'), ('01.2.3.4'), ('1.2.3.256'), ('::1%a'), (NULL);
SELECT INET6_NTOA(INET6_ATON(written)) a, IS_IPV4(written) b, IS_IPV6(written) c, id FROM addresses ORDER BY id;
SELECT IS_IPV4_COMPAT(INET6_ATON(written)) a, IS_IPV4_MAPPED(INET6_ATON(written)) b FROM addresses WHERE id < 9 ORDER BY id;
SELECT FORMAT_BYTES(0) a, FORMAT_BYTES(1023) b, FORMAT_BYTES(-1536) c, FORMAT_BYTES(1e30) d, FORMAT_PICO_TIME(999.9) e, FORMAT_PICO_TIME(6e13) f, FORMAT_PICO_TIME(1e25) g, FORMAT_PICO_TIME(-1234567) h;
SELECT NATURAL_SORT_KEY('a1b22c007') a, NATURAL_SORT_KEY('00') b, NATURAL_SORT_KEY('1234567890') c, NATURAL_SORT_KEY(REPEAT('1', 27)) d, NATURAL_SORT_KEY(REPEAT('1', 28)) e, NATURAL_SORT_KEY(1.05) f;
SELECT TO_CHAR(DATE '2024-03-05') a, TO_CHAR(TIME '14:07:08') b, TO_CHAR('2024-03-05 14:07:08', 'YYYY YYY YY RR MM MON MONTH DD DY DAY HH HH24:MI:SS AM P.M. AD "x"') c, TO_CHAR('2024-03-05', 'FMMonth DD') d, TO_CHAR('x') e;
SELECT TO_CHAR('2024-03-05', 'Q');
SELECT TO_CHAR(12);
SELECT SFORMAT('{} {} {} {}', 1, 1.50, 1e20, 'a') a, SFORMAT('{1}{0}{{}}', 'a', 'b') b, SFORMAT('{}', NULL) c, SFORMAT('plain') d;
SELECT SFORMAT('{:>5}|{:*^7}|{:<4}|{:05d}|{:+}|{:X}|{:#b}|{:.2f}|{:8.3e}|{:.2}|{:5}|{:g}', 'a', 'b', 1, -42, 3, 255, 5, 1.005, 12345.678, 'abc', 7, 1e-5) a;
SELECT SFORMAT('{} {}', 1) a, SFORMAT('{:d}', 'a') b, SFORMAT('{:.2f}', 1) c, SFORMAT('{', 1) d;
SELECT NAME_CONST('a', 1) a, LOAD_FILE('/nonexistent') b, LAST_VALUE(@seen := 1, 2, 'x') c, @seen d;
SELECT CONCAT_OPERATOR_ORACLE('a', NULL) a, LPAD_ORACLE('a', 0) b, LTRIM_ORACLE(' ') c, SUBSTR_ORACLE('abc', 0, 2) d, REPLACE_ORACLE('abc', 'b', NULL) e;

SET @price = 1.50, @third = 1 / 3;
SET @more = @price + 1;
SELECT @price, @price + 1, -@price, ROUND(@price, 1), @more, @third, @price = 1.5;
SELECT cast(1000 as decimal(3,1));
SET sql_mode = 'NO_ZERO_DATE';
SELECT CAST('0000-00-00' AS DATE) a, CAST('2020-00-01' AS DATETIME) b, DATE('0000-00-00') c;
SET sql_mode = 'NO_ZERO_IN_DATE';
SELECT CAST('0000-00-00' AS DATE) a, CAST('2020-00-01' AS DATETIME) b, TIMESTAMP('2020-00-01') c, YEAR('2020-00-01') d;
SET sql_mode = DEFAULT;
CREATE TABLE measures (d DOUBLE, i INT);
-- @types
SELECT d + 1, -d, SQRT(i), POW(i, 2), CAST(i AS DOUBLE) FROM measures;
