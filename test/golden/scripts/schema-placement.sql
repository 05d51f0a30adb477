-- Xpand's options. MariaDB takes them for comments, and gives the same answers.
CREATE TABLE line (
  invoice INT, position INT, code INT, note INT,
  PRIMARY KEY (invoice, position) /*$ DISTRIBUTE=1 */,
  UNIQUE KEY (code) /*$ DISTRIBUTE=1 SLICES=4 */,
  KEY (note)
) /*$Id: only a comment $*/ /*$ SLICES=2 */;
INSERT INTO line VALUES (1, 1, 1, 0), (1, 2, 2, 0), (2, 1, 3, 0), (3, 1, 4, 1), (4, 1, 5, 1), (5, 1, 6, 1);
INSERT INTO line VALUES (6, 1, 3, 0);
UPDATE line SET invoice = invoice + 10 WHERE note = 1;
SELECT * FROM line WHERE invoice IN (1, 13) ORDER BY invoice, position;
SELECT invoice FROM line WHERE code = 5;
CREATE TABLE copy LIKE line;
-- @rookery-only on
SHOW CREATE TABLE copy;

-- Changing them moves the rows.
ALTER TABLE line SLICES = 1, DISTRIBUTE = 2;
SHOW CREATE TABLE line;
SELECT COUNT(*), SUM(code) FROM line;
SELECT invoice FROM line WHERE code = 5;
CREATE TABLE wrong (a INT, PRIMARY KEY (a) DISTRIBUTE = 2);
CREATE TABLE wrong (a INT) SLICES = 0;
CREATE TABLE wrong (a INT) REPLICAS = MANY;

-- AUTO_UNIQUE values start high, and pass any that were given, as by a restored dump.
CREATE TABLE wrong (id INT AUTO_UNIQUE PRIMARY KEY);
CREATE TABLE event (id BIGINT(0) UNSIGNED AUTO_UNIQUE NOT NULL, n INT, PRIMARY KEY (id));
SHOW CREATE TABLE event;
INSERT INTO event (n) VALUES (1), (2);
SELECT LAST_INSERT_ID();
INSERT INTO event VALUES (7, 3), (4503599627370499, 4);
INSERT INTO event VALUES (NULL, 5);
INSERT INTO event VALUES (7145237195634249729, 6);
INSERT INTO event VALUES (0, 7);
SELECT * FROM event ORDER BY n;
