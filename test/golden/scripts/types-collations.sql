-- Each query lists the groups of equal strings, by their ids, in the order of one collation.
CREATE TABLE t (id INT PRIMARY KEY AUTO_INCREMENT, v VARCHAR(9));
INSERT INTO t (v) VALUES ('a'), ('A'), ('á'), ('a '), ('a\t'), ('a b'), ('ab'), ('å'), ('ae'), ('æ'), ('s'), ('ss'), ('ß'), ('z'), (''), ('_'), ('1'), ('€');
INSERT INTO t (v) VALUES ('и'), ('й'), (x'd0b8cc86'), ('中'), ('😀'), ('😁'), ('ｚ');
SELECT GROUP_CONCAT(id ORDER BY id) ids FROM t GROUP BY v COLLATE utf8mb4_uca1400_ai_ci ORDER BY v COLLATE utf8mb4_uca1400_ai_ci;
SELECT GROUP_CONCAT(id ORDER BY id) ids FROM t GROUP BY v COLLATE utf8mb4_uca1400_ai_cs ORDER BY v COLLATE utf8mb4_uca1400_ai_cs;
SELECT GROUP_CONCAT(id ORDER BY id) ids FROM t GROUP BY v COLLATE utf8mb4_uca1400_as_ci ORDER BY v COLLATE utf8mb4_uca1400_as_ci;
SELECT GROUP_CONCAT(id ORDER BY id) ids FROM t GROUP BY v COLLATE utf8mb4_uca1400_as_cs ORDER BY v COLLATE utf8mb4_uca1400_as_cs;
SELECT GROUP_CONCAT(id ORDER BY id) ids FROM t GROUP BY v COLLATE utf8mb4_uca1400_nopad_ai_ci ORDER BY v COLLATE utf8mb4_uca1400_nopad_ai_ci;
SELECT GROUP_CONCAT(id ORDER BY id) ids FROM t GROUP BY v COLLATE utf8mb4_general_ci ORDER BY v COLLATE utf8mb4_general_ci;
SELECT GROUP_CONCAT(id ORDER BY id) ids FROM t GROUP BY v COLLATE utf8mb4_unicode_ci ORDER BY v COLLATE utf8mb4_unicode_ci;
SELECT GROUP_CONCAT(id ORDER BY id) ids FROM t GROUP BY v COLLATE utf8mb4_unicode_520_ci ORDER BY v COLLATE utf8mb4_unicode_520_ci;
SELECT GROUP_CONCAT(id ORDER BY id) ids FROM t GROUP BY v COLLATE utf8mb4_bin ORDER BY v COLLATE utf8mb4_bin;
SELECT GROUP_CONCAT(id ORDER BY id) ids FROM t WHERE id < 19 GROUP BY CONVERT(v USING latin1) COLLATE latin1_swedish_ci ORDER BY CONVERT(v USING latin1) COLLATE latin1_swedish_ci;
SELECT GROUP_CONCAT(id ORDER BY id) ids FROM t WHERE id < 19 GROUP BY CONVERT(v USING latin1) COLLATE latin1_general_cs ORDER BY CONVERT(v USING latin1) COLLATE latin1_general_cs;

-- Keys are unique under their collation, and indexes find what a scan would.
CREATE TABLE names (name VARCHAR(20) PRIMARY KEY, exact VARCHAR(20) COLLATE uca1400_as_cs UNIQUE, body TEXT, KEY (body(2)));
INSERT INTO names VALUES ('Straße', 'e', 'ßa'), ('Strand', 'E', 'ssb'), ('Ström', 'é', 'sa'), ('St\t', 'É', NULL);
INSERT INTO names VALUES ('STRASSE ', 'x', NULL);
INSERT INTO names VALUES ('other', 'é ', NULL);
SELECT name FROM names WHERE name = 'strasse';
SELECT name FROM names WHERE name LIKE 'stra%' ORDER BY name;
SELECT name FROM names WHERE name < 'st' ORDER BY name;
SELECT exact FROM names WHERE exact > 'e' ORDER BY exact;
-- MariaDB misses this row, because its index keeps 'ßa' and looks for 'SS'.
-- @rookery-only
SELECT body FROM names WHERE body = 'SSA';

-- LIKE goes character by character, so it knows no expansions and no padding.
SELECT 'ß' = 'ss', 'ß' LIKE 'ss', 'a ' = 'a', 'a ' LIKE 'a', 'É' LIKE 'e', 'É' LIKE 'e' COLLATE utf8mb4_uca1400_as_ci, '😀' LIKE '_' AS emoji;

SELECT 'a' COLLATE nonsense;
SELECT 'a' COLLATE latin1_bin;
SELECT CONVERT('a' USING nonsense);
