-- Regular expressions.
SELECT 'abc' REGEXP 'B' a, 'abc' REGEXP BINARY 'B' b, 'abc' COLLATE utf8mb4_bin RLIKE 'B' c, 'abc' NOT REGEXP '^a.c$' d, NULL REGEXP 'a' e, 'a' REGEXP NULL f, '' REGEXP '' g, 123 REGEXP 2 h;
SELECT 'É' REGEXP 'é' a, 'e' REGEXP 'é' b, 'é' REGEXP '^\\w$' c, BINARY 'é' REGEXP '^..$' d, '😀' REGEXP '^.$' e, 'Ω' REGEXP '\\p{Greek}' f, 'a' REGEXP '\\P{L}' g, 'ABC' REGEXP '(?-i)abc' h;
SELECT 'a\n' REGEXP 'a$' a, 'a\n' REGEXP 'a\\z' b, 'a\nb' REGEXP '^b' c, 'a\nb' REGEXP '(?m)^b' d, 'a\nb' REGEXP 'a.b' e, 'a\nb' REGEXP '(?s)a.b' f, 'ab' REGEXP '(?x) a  b # note' g, 'a\r\nb' REGEXP 'a\\Rb' h;
SELECT 'a word' REGEXP '[[:<:]]word[[:>:]]' a, 'sword' REGEXP '\\bword' b, 'a-1' REGEXP '^[[:alpha:]][[:punct:]][[:digit:]]$' c, ']' REGEXP '[]a]' d, '-' REGEXP '[a-]' e, '5' REGEXP '[^\\D]' f, 'a.b' REGEXP '\\Qa.\\Eb' g, 'a{' REGEXP 'a{' h, 'A' REGEXP '[^a]' i, 'A' REGEXP '\\x41' j;
SELECT 'abab' REGEXP '^(ab)\\1$' a, 'abAB' REGEXP '^(?<x>ab)\\k<x>$' b, 'pass1word' REGEXP '^(?=.*\\d)(?!.*\\s).{8,}$' c, 'aaa' REGEXP '^a++a' d, 'aaa' REGEXP '^(?>a*)a' e, 'aaa' REGEXP '^(a*)*$' f, 'b' REGEXP '(a)?b\\1' g;
SELECT 'me@example.org' REGEXP '^[a-z0-9._%+-]+@[a-z0-9.-]+\\.[a-z]{2,}$' a, '2024-03-05' REGEXP '^\\d{4}(-\\d\\d){2}$' b;
SELECT REGEXP_INSTR('é😀abc', 'b') a, REGEXP_INSTR('abc', 'x') b, REGEXP_INSTR(BINARY 'éa', 'a') c, REGEXP_INSTR('abc', '') d;
SELECT REGEXP_SUBSTR('<a><b>', '<.+>') a, REGEXP_SUBSTR('<a><b>', '<.+?>') b, REGEXP_SUBSTR('cost: $42', '(?<=\\$)\\d+') c, REGEXP_SUBSTR('k=v', '=\\K.*') d, REGEXP_SUBSTR('a', 'x') e, REGEXP_SUBSTR('abcd', 'a|ab|abc') f, REGEXP_SUBSTR('xb ab', '(?<!x|yy)b.?') g;
SELECT REGEXP_REPLACE('a1b22', '\\d+', '#') a, REGEXP_REPLACE('Ann Lee', '(\\w+) (\\w+)', '\\2, \\1 (\\0)') b, REGEXP_REPLACE('abc', '(x)?b', '[\\1\\5\\\\\\q]') c, REGEXP_REPLACE('a', 'a', NULL) d, REGEXP_REPLACE('aaa', '^a', '') e;
SELECT REGEXP_REPLACE('abc', 'x*', '-') a, REGEXP_REPLACE('abc', '', '-') b, REGEXP_REPLACE('abc', '^', '-') c, REGEXP_REPLACE('abc', '$', '-') d, REGEXP_REPLACE('a b', ' *', '') e, REGEXP_REPLACE('abc', '.*', 'x') f, REGEXP_REPLACE('', '^$', 'x') g, REGEXP_REPLACE('aB', '(?=b)', '_') h, REGEXP_REPLACE('baac', 'a*', '-') i;
SELECT 'a' REGEXP '(a';
SELECT 'a' REGEXP 'a)';
SELECT 'a' REGEXP '[a';
SELECT 'a' REGEXP '*a';
SELECT 'a' REGEXP '[z-a]';
SELECT 'a' REGEXP 'a{3,2}';
SELECT 'a' REGEXP 'a\\';
-- @code-only
SELECT 'a' REGEXP '(?<=a+)b';
-- @code-only
SELECT 'a' REGEXP '\\2';
CREATE TABLE t (id INT PRIMARY KEY, word VARCHAR(20), pattern VARCHAR(20));
INSERT INTO t VALUES (1, 'apple', '^a'), (2, 'Banana', '(an){2}'), (3, 'cherry', '^a'), (4, NULL, '.');
SELECT id FROM t WHERE word REGEXP pattern ORDER BY id;
SELECT id FROM t WHERE word RLIKE '^[a-b]' ORDER BY id;
