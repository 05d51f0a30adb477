-- AUTO_INCREMENT: the ids that rows get, the gaps between them, and the id that the client is told.
CREATE TABLE ticket (id INT AUTO_INCREMENT PRIMARY KEY, seat INT UNIQUE, changes INT NOT NULL DEFAULT 0);
INSERT INTO ticket (seat) VALUES (1), (2), (3);
SELECT LAST_INSERT_ID();
INSERT INTO ticket (id, seat) VALUES (10, 4), (NULL, 5), (20, 6), (0, 7);
INSERT INTO ticket (seat) VALUES (8);
-- Explicit ids are reported, but LAST_INSERT_ID() knows only those that were made.
INSERT INTO ticket (id, seat) VALUES (30, 9), (31, 10);
SELECT LAST_INSERT_ID();
-- A row that is not inserted passes its id on.
INSERT IGNORE INTO ticket (seat) VALUES (1), (11), (2), (12);
INSERT INTO ticket (seat) VALUES (1) ON DUPLICATE KEY UPDATE changes = changes + 1;
INSERT INTO ticket (seat) VALUES (1) ON DUPLICATE KEY UPDATE changes = changes;
INSERT INTO ticket (seat) VALUES (2) ON DUPLICATE KEY UPDATE id = LAST_INSERT_ID(id);
SELECT LAST_INSERT_ID();
REPLACE INTO ticket (seat) VALUES (3), (3);
UPDATE ticket SET id = 100 WHERE seat = 12;
INSERT INTO ticket (seat) SELECT seat + 20 FROM ticket WHERE seat < 5 ORDER BY seat;
INSERT INTO ticket (seat) VALUES (13) RETURNING id;
BEGIN;
INSERT INTO ticket (seat) VALUES (14);
ROLLBACK;
INSERT INTO ticket (seat) VALUES (14);
UPDATE ticket SET changes = LAST_INSERT_ID(changes + 7) WHERE seat = 14;
SELECT * FROM ticket ORDER BY id;

SET insert_id = 500;
INSERT INTO ticket (seat) VALUES (33), (34);
INSERT INTO ticket (seat) VALUES (35);
SET sql_mode = 'NO_AUTO_VALUE_ON_ZERO';
INSERT INTO ticket (id, seat) VALUES (0, 36), (NULL, 37) RETURNING id;
SET sql_mode = DEFAULT, auto_increment_increment = 10, auto_increment_offset = 3;
INSERT INTO ticket (id, seat) VALUES (NULL, 30), (526, 31), (NULL, 32) RETURNING id;
SET auto_increment_increment = DEFAULT, auto_increment_offset = DEFAULT;

CREATE TABLE small (id TINYINT AUTO_INCREMENT PRIMARY KEY) AUTO_INCREMENT = 126;
INSERT INTO small VALUES ();
INSERT INTO small VALUES (), ();
INSERT INTO small VALUES (127);
INSERT INTO small VALUES ();
-- @warnings
INSERT IGNORE INTO small VALUES ();
CREATE TABLE large (id BIGINT UNSIGNED AUTO_INCREMENT PRIMARY KEY);
INSERT INTO large VALUES (9007199254740991), (NULL), (NULL) RETURNING id;
INSERT INTO large VALUES (18446744073709551614) RETURNING id;
INSERT INTO large VALUES ();
