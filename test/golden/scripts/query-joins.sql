-- Joins: their rows, their columns, and how names resolve in them.
CREATE TABLE shop (id INT PRIMARY KEY, name VARCHAR(10) NOT NULL, city VARCHAR(10), KEY (city));
CREATE TABLE item (id INT PRIMARY KEY, shop INT, name VARCHAR(10), price DECIMAL(6,2), KEY (shop));
CREATE TABLE sale (item INT, day DATE, amount INT NOT NULL);
INSERT INTO shop VALUES (1, 'north', 'Oslo'), (2, 'south', 'Rome'), (3, 'west', 'oslo'), (4, 'empty', NULL);
INSERT INTO item VALUES (1, 1, 'axe', 10), (2, 1, 'saw', 25.5), (3, 2, 'AXE', 12), (4, 3, 'rope', NULL), (5, NULL, 'map', 3), (6, 9, 'lost', 1);
INSERT INTO sale VALUES (1, '2024-01-01', 2), (1, '2024-01-02', 1), (3, '2024-01-01', 5), (NULL, NULL, 7), (1, '2024-01-02', 1);

-- @types on
SELECT * FROM shop JOIN item ON item.shop = shop.id;
SELECT * FROM shop LEFT JOIN item ON item.shop = shop.id;
SELECT * FROM shop RIGHT JOIN item ON item.shop = shop.id;
SELECT * FROM shop JOIN item USING (id);
SELECT * FROM shop RIGHT JOIN item USING (id);
SELECT * FROM item a NATURAL LEFT JOIN (SELECT name, id FROM item WHERE id < 3) b;
SELECT shop.*, COUNT(*) FROM shop, item WHERE 0;
-- @types off
SELECT COUNT(*) FROM shop, item CROSS JOIN sale;
SELECT s.name, i.name FROM shop s STRAIGHT_JOIN item i ON i.shop = s.id AND i.price > 10;
SELECT STRAIGHT_JOIN s.name, i.name FROM item i, shop s WHERE i.shop = s.id AND s.id = 1;
SELECT id, shop.id, item.id FROM shop RIGHT JOIN item USING (id) WHERE id > 3;
SELECT * FROM shop NATURAL JOIN sale WHERE id = 1;
SELECT * FROM shop a JOIN shop b USING (city, id) JOIN item USING (id);

-- ON decides what matches, and WHERE what is kept.
SELECT s.id, i.id FROM shop s LEFT JOIN item i ON i.shop = s.id AND i.price > 11;
SELECT s.id, i.id FROM shop s LEFT JOIN item i ON i.shop = s.id WHERE i.price > 11;
SELECT s.id, i.id FROM shop s LEFT JOIN item i ON i.shop = s.id AND s.id = 2;
SELECT s.id FROM shop s LEFT JOIN item i ON i.shop = s.id WHERE i.id IS NULL;
SELECT s.id, i.id FROM shop s LEFT JOIN item i ON i.shop = s.id WHERE IFNULL(i.price, 0) < 11;
SELECT s.id, i.id FROM shop s LEFT JOIN item i ON 0;
SELECT s.id, d.one FROM shop s LEFT JOIN (SELECT shop, 1 AS one FROM item) d ON d.shop = s.id;

-- Nesting.
SELECT s.id, i.id, amount FROM shop s LEFT JOIN (item i JOIN sale ON sale.item = i.id) ON i.shop = s.id;
SELECT s.id, i.id, amount FROM shop s LEFT JOIN item i JOIN sale ON sale.item = i.id ON i.shop = s.id;
SELECT s.id, i.id, amount FROM shop s LEFT JOIN item i ON i.shop = s.id LEFT JOIN sale ON sale.item = i.id;
SELECT s.id, i.id, amount FROM sale RIGHT JOIN item i ON sale.item = i.id RIGHT JOIN shop s ON i.shop = s.id;
SELECT s.id, i.id, amount FROM shop s JOIN item i JOIN sale ON sale.item = i.id AND i.shop = s.id;
SELECT s.id, i.id FROM { OJ shop s LEFT OUTER JOIN item i ON i.shop = s.id };
SELECT a.id, b.id, c.id FROM (shop a, shop b) JOIN shop c ON c.id = a.id + b.id;

-- Keys compare as `=` does.
SELECT a.id, b.id FROM shop a JOIN shop b ON a.city = b.city;
SELECT a.id, b.id FROM shop a JOIN shop b ON a.city = BINARY b.city;
SELECT a.id, b.id FROM shop a JOIN shop b ON a.city <=> b.city;
SELECT s.id, i.id FROM item i JOIN shop s ON s.id = i.price;
SELECT s.id, i.id FROM item i JOIN shop s ON s.id = i.price / 4;
SELECT s.id, i.id FROM item i JOIN shop s ON s.id = CONCAT(i.shop, '.0');
SELECT a.id, b.id FROM item a JOIN item b ON a.price < b.price AND a.id > b.id;
SELECT a.id, b.id FROM item a JOIN item b ON a.shop = b.id OR a.id = b.price;

-- Later clauses.
SELECT s.name, COUNT(i.id), SUM(price) FROM shop s LEFT JOIN item i ON i.shop = s.id GROUP BY s.id HAVING COUNT(*) < 2 ORDER BY 1;
SELECT DISTINCT city FROM shop s JOIN item i ON i.shop = s.id WHERE s.id < 3;
SELECT i.name FROM shop s JOIN item i ON i.shop = s.id ORDER BY s.name DESC, price LIMIT 1, 2;
SELECT s.name FROM shop s JOIN item i ON i.shop = s.id GROUP BY name HAVING name > 'o' ORDER BY name;
SELECT s.id, i.id FROM shop s LEFT JOIN item i ON i.shop = s.id ORDER BY s.id DESC LIMIT 1, 2;

-- Errors.
SELECT id FROM shop, item;
SELECT 1 FROM shop, item WHERE name = 'a';
SELECT 1 FROM shop, item ORDER BY id;
SELECT * FROM shop, shop;
SELECT * FROM shop a JOIN item a;
SELECT * FROM shop JOIN item USING (city);
SELECT * FROM (shop, item) JOIN item b USING (id);
SELECT * FROM shop, item JOIN sale ON sale.item = shop.id;
SELECT * FROM shop JOIN item ON COUNT(*) > 0;
SELECT * FROM shop LEFT JOIN item;
SELECT sale.* FROM shop, item;

-- A locking clause covers every table. The join starts from the row that a key names, wherever that is written.
BEGIN;
SELECT i.id FROM shop s JOIN item i ON i.shop = s.id WHERE s.id = 2 FOR UPDATE;
/* B */ SELECT id FROM item WHERE id = 3 FOR UPDATE NOWAIT;
/* B */ SELECT id FROM shop WHERE id = 2 FOR UPDATE NOWAIT;
/* B */ SELECT id FROM shop WHERE id = 1 FOR UPDATE NOWAIT;
COMMIT;
BEGIN;
SELECT i.id FROM item i JOIN shop s ON i.shop = s.id WHERE s.id = 2 FOR UPDATE;
/* B */ SELECT id FROM shop WHERE id = 1 FOR UPDATE NOWAIT;
/* B */ SELECT id FROM item WHERE id = 1 FOR UPDATE NOWAIT;
COMMIT;
