-- What strict mode refuses, and what IGNORE and the lax mode make of it.
-- @warnings on
CREATE TABLE form (id INT PRIMARY KEY, age INT NOT NULL, name VARCHAR(3) NOT NULL, size ENUM('s', 'm') NOT NULL);
INSERT INTO form (id, age) VALUES (1, 1);
INSERT INTO form VALUES (1, DEFAULT, 'a', 's');
INSERT INTO form VALUES (1, 1, 'a', 's'), (2, NULL, 'b', 's');
INSERT INTO form VALUES (1, 1 / 0, 'a', 's');
INSERT INTO form VALUES (1, '1x' + 0, 'a', 's');
INSERT INTO form SELECT 1, 1 / 0, 'a', 's';
-- A note is no error.
INSERT INTO form (id, age, name) VALUES (1, 1.5, 'a'), (2, '2 ', 'b');
INSERT IGNORE INTO form (id) VALUES (3), (4);
INSERT IGNORE INTO form VALUES (5, NULL, 'longer', 'xl');
UPDATE form SET age = NULL WHERE id = 1;
UPDATE form SET age = DEFAULT WHERE id = 1;
UPDATE form SET name = 'longer';
UPDATE form SET age = 9 WHERE age / 0 = 1;
UPDATE IGNORE form SET age = NULL, name = 'longer' WHERE id <= 2;
SELECT * FROM form ORDER BY id;

SET sql_mode = '';
-- NULL is still refused in a statement of one row.
INSERT INTO form VALUES (6, NULL, 'f', 's');
INSERT INTO form VALUES (6, NULL, 'f', 's'), (7, 3000000000, 'seven', 's');
INSERT INTO form (id, age) VALUES (8, DEFAULT), (9, DEFAULT);
INSERT INTO form SELECT 10, NULL, 'j', 'm';
UPDATE form SET name = NULL WHERE id = 10;
SELECT * FROM form WHERE id > 5 ORDER BY id;
SET sql_mode = DEFAULT;

-- Timestamps follow a change, unless they are assigned or nothing changes.
CREATE TABLE page (id INT PRIMARY KEY, views INT, made TIMESTAMP NOT NULL DEFAULT NOW(), seen DATETIME(3) ON UPDATE NOW(3));
SET time_zone = '+00:00', timestamp = 1000.5;
INSERT INTO page (id, views) VALUES (1, 0), (2, 0), (3, 0), (4, 0);
SET timestamp = 2000.25;
UPDATE page SET views = id = 1;
UPDATE page SET views = 5, seen = seen WHERE id = 2;
INSERT INTO page (id) VALUES (3) ON DUPLICATE KEY UPDATE made = NULL;
SELECT * FROM page ORDER BY id;
