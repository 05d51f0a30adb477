-- IGNORE, REPLACE and ON DUPLICATE KEY UPDATE: each row sees what the rows before it did.
-- @warnings on
CREATE TABLE stock (id INT PRIMARY KEY, code CHAR(2) UNIQUE, amount INT NOT NULL DEFAULT 0, KEY (amount));
INSERT INTO stock VALUES (1, 'a', 1), (2, 'b', 2), (3, 'c', 3);

INSERT IGNORE INTO stock VALUES (1, 'x', 9), (4, 'd', 4), (5, 'D', 9), (4, 'y', 9);
-- Warnings come in the order of their rows.
INSERT IGNORE INTO stock VALUES (1, 'long', 9), (6, 'f', 'many'), (2, 'z', NULL);
INSERT IGNORE INTO stock VALUES (1, 'x', 9), (7, 'g', 7) RETURNING *;

INSERT INTO stock VALUES (1, 'x', 10) ON DUPLICATE KEY UPDATE amount = amount + VALUES(amount);
INSERT INTO stock VALUES (9, 'B', 10) ON DUPLICATE KEY UPDATE amount = VALUE(id), code = VALUES(code);
INSERT INTO stock VALUES (3, 'c', 3) ON DUPLICATE KEY UPDATE amount = VALUES(amount);
INSERT INTO stock VALUES (8, 'h', 1), (8, 'h', 1), (80, 'h', 1) ON DUPLICATE KEY UPDATE amount = amount + 1;
INSERT INTO stock SET id = 8 ON DUPLICATE KEY UPDATE amount = DEFAULT;
-- The first row moves away, and so makes room for the second.
INSERT INTO stock VALUES (4, 'm', 0), (4, 'n', 44) ON DUPLICATE KEY UPDATE id = 40;
INSERT INTO stock VALUES (1, 'x', 0) ON DUPLICATE KEY UPDATE code = 'c';
INSERT IGNORE INTO stock VALUES (1, 'x', 0), (3, 'x', 0) ON DUPLICATE KEY UPDATE code = 'c', amount = 33;
INSERT INTO stock VALUES (1, 'x', 0), (10, 'j', 0) ON DUPLICATE KEY UPDATE amount = 12 RETURNING id, amount;
SELECT * FROM stock ORDER BY id;

CREATE TABLE delivery (id INT PRIMARY KEY, item INT, amount INT, extra INT);
INSERT INTO delivery VALUES (1, 1, 5, 100), (2, 11, 6, 200), (3, 11, 7, 300);
INSERT INTO stock (id, amount) SELECT item, amount FROM delivery ON DUPLICATE KEY UPDATE amount = amount + 1;
INSERT INTO stock (id, amount) SELECT item, amount FROM delivery d
  ON DUPLICATE KEY UPDATE amount = stock.amount + d.amount + extra;
INSERT INTO stock (id, amount) SELECT item, SUM(amount) FROM delivery GROUP BY item
  ON DUPLICATE KEY UPDATE amount = amount + VALUES(amount);

-- REPLACE removes every row in its way.
REPLACE INTO stock VALUES (1, 'b', 0);
REPLACE INTO stock VALUES (1, 'b', 0);
REPLACE INTO stock VALUES (12, 'l', 0), (12, 'k', 1), (13, 'k', 2);
REPLACE INTO stock SET id = 3 RETURNING *;
REPLACE INTO delivery VALUES (1, 1, 5, 100);
REPLACE INTO delivery SELECT id, item, amount + 1, extra FROM delivery WHERE id > 1;
SELECT * FROM stock ORDER BY id;
SELECT id FROM stock FORCE INDEX (amount) WHERE amount >= 0 ORDER BY amount, id;
SELECT id FROM stock FORCE INDEX (code) WHERE code >= 'a' ORDER BY code;

CREATE TABLE tag (name VARCHAR(5) UNIQUE, uses INT);
REPLACE INTO tag VALUES ('a', 1), ('a', 1), ('a', 2), (NULL, 1), (NULL, 1);
INSERT INTO tag VALUES ('A', 0) ON DUPLICATE KEY UPDATE uses = uses + 1;
SELECT * FROM tag;
