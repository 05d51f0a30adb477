-- The forms of INSERT, with their counts, and the errors of a badly formed one.
CREATE TABLE part (id INT PRIMARY KEY, weight INT, twice INT DEFAULT (id * 2), colour VARCHAR(8) NOT NULL DEFAULT 'grey');
INSERT INTO part VALUES (1, 10, 0, 'red');
INSERT part VALUE (2, NULL, DEFAULT, DEFAULT), (3, 30, 3, 'blue');
INSERT INTO part SET colour = 'green', id = 4;
INSERT INTO part (part.id, part.weight) VALUES (5, 50);
-- A value may read the columns to its left. Those to its right still hold their defaults.
INSERT INTO part (id, weight) VALUES (6, id + 100);
INSERT INTO part (weight, colour, id) VALUES (LENGTH(colour), 'pink', 7);
INSERT INTO part (id, colour) VALUES (8, CONCAT(DEFAULT(colour), 'ish'));
SELECT * FROM part ORDER BY id;
INSERT INTO part (id, weight) SELECT id + 10, weight FROM part WHERE id < 4;
INSERT INTO part (id) SELECT 20;
INSERT INTO part (id) SELECT id FROM part WHERE id > 1000;
INSERT INTO part (id) VALUES (30), (31) RETURNING *, twice + 1 AS more;
SELECT ROW_COUNT();
SELECT COUNT(*) FROM part;

INSERT INTO part VALUES (40, 1);
INSERT INTO part (id) VALUES (40), (41, 1);
INSERT INTO part (id) VALUES ();
INSERT INTO part (id, weight) SELECT 40;
INSERT INTO part (id, ID) VALUES (40, 41);
INSERT INTO part (size) VALUES (40);
INSERT INTO part (other.id) VALUES (40);
INSERT INTO part (id) VALUES (size);
INSERT INTO part (id) VALUES (COUNT(*));
INSERT INTO part (id) VALUES (40) RETURNING size;
INSERT INTO absent VALUES (1);

-- The first bad row is the one reported, whatever is wrong with it, and no row of the statement stays.
INSERT INTO part (id, weight) VALUES (40, 1), (1, 1), (41, 'heavy');
INSERT INTO part (id, weight) VALUES (40, 1), (41, 'heavy'), (1, 1);
INSERT INTO part (id) VALUES (40), (7), (6), (5), (4), (3), (2), (1);
INSERT INTO part (id) VALUES (40), (41), (40), (1);
SELECT COUNT(*) FROM part WHERE id >= 40;

-- Unique keys are checked in order, by their collation, and never for NULL.
CREATE TABLE login (id INT PRIMARY KEY, name VARCHAR(20), site INT, seat INT, UNIQUE (name), UNIQUE place (site, seat));
INSERT INTO login VALUES (1, 'ana', 1, 1), (2, NULL, 1, NULL), (3, NULL, 1, NULL);
INSERT INTO login VALUES (1, 'ana', 1, 1);
INSERT INTO login VALUES (4, 'ÁNA', 1, 1);
INSERT INTO login VALUES (4, 'bo', 1, 1);

-- A table without a key keeps equal rows, in the order that they came.
CREATE TABLE note (text VARCHAR(5));
INSERT INTO note VALUES ('b'), ('a'), ('b'), ();
INSERT INTO note VALUES ('b'), ('a'), ('b');
INSERT INTO note VALUES ();
INSERT INTO note SELECT * FROM note;
-- @ordered
SELECT * FROM note;

-- A TIMESTAMP keeps its instant when it is copied under another time zone.
CREATE TABLE moment (id INT PRIMARY KEY, at TIMESTAMP NULL, local DATETIME);
SET time_zone = '+02:00';
INSERT INTO moment VALUES (1, '2024-05-01 12:00:00', NULL) RETURNING at;
INSERT INTO moment SELECT 2, at, at FROM moment;
SET time_zone = '+00:00';
SELECT * FROM moment ORDER BY id;
