-- UPDATE and DELETE over several tables, and writes with subqueries.
CREATE TABLE shop (id INT PRIMARY KEY, name VARCHAR(10) NOT NULL, city VARCHAR(10), KEY (city));
CREATE TABLE item (id INT PRIMARY KEY, shop INT, name VARCHAR(10), price DECIMAL(6,2), KEY (shop));
CREATE TABLE sale (item INT, day DATE, amount INT NOT NULL);
INSERT INTO shop VALUES (1, 'north', 'Oslo'), (2, 'south', 'Rome'), (3, 'west', 'oslo'), (4, 'empty', NULL);
INSERT INTO item VALUES (1, 1, 'axe', 10), (2, 1, 'saw', 25.5), (3, 2, 'AXE', 12), (4, 3, 'rope', NULL), (5, NULL, 'map', 3), (6, 9, 'lost', 1);
INSERT INTO sale VALUES (1, '2024-01-01', 2), (1, '2024-01-02', 1), (3, '2024-01-01', 5), (NULL, NULL, 7), (1, '2024-01-02', 1);

UPDATE item JOIN shop ON item.shop = shop.id SET price = price + shop.id WHERE city = 'oslo';
UPDATE item i, shop s SET i.name = UPPER(s.city), s.name = 'both' WHERE i.shop = s.id AND s.id = 2;
-- A row is changed once, however often the join gives it.
UPDATE item JOIN sale ON sale.item = item.id SET price = price + 100;
UPDATE shop LEFT JOIN item ON item.shop = shop.id SET city = 'none', price = 0 WHERE item.id IS NULL;
UPDATE shop s JOIN (SELECT shop, COUNT(*) n FROM item GROUP BY shop) c ON c.shop = s.id SET s.name = CONCAT(s.name, n);
UPDATE item a JOIN item b ON b.id = a.id + 4 SET a.shop = b.shop;
UPDATE item JOIN shop ON item.shop = shop.id SET item.name = 'last' ORDER BY item.id DESC LIMIT 1;
SELECT * FROM item;
SELECT * FROM shop;
UPDATE item, shop SET item.id = 1 WHERE item.id = 2 AND shop.id = 1;
-- @code-only
UPDATE IGNORE item, shop SET item.id = 1 WHERE item.id = 2 AND shop.id = 1;
UPDATE item, shop SET name = 'a';
UPDATE item, (SELECT 1 n) d SET n = 2;
UPDATE item, shop SET nothing = 2;

-- Subqueries see the table as it was.
UPDATE item SET price = (SELECT MAX(price) FROM item) + 1 WHERE id < 3;
UPDATE item a SET price = (SELECT SUM(b.price) FROM item b WHERE b.id <= a.id);
UPDATE shop SET city = (SELECT MIN(name) FROM item WHERE shop = shop.id) WHERE id IN (SELECT shop FROM item);
UPDATE item SET shop = 1, name = (SELECT name FROM shop WHERE id = item.shop) WHERE id = 6;
UPDATE shop SET city = (SELECT name FROM item);
SELECT * FROM item;
SELECT * FROM shop;

INSERT INTO shop VALUES ((SELECT MAX(id) + 1 FROM item), 'new', (SELECT name FROM item WHERE id = 6));
INSERT INTO shop (id, name) VALUES ((SELECT MAX(id) + 1 FROM shop s), 'next');
INSERT INTO shop (id, name) VALUES (10, 'ten') UNION SELECT 11, 'eleven';
INSERT INTO shop SET id = 1, name = '' ON DUPLICATE KEY UPDATE city = (SELECT COUNT(*) FROM sale WHERE item = shop.id);
INSERT INTO sale SELECT i.id, NULL, s.id FROM item i JOIN shop s ON s.id = i.shop UNION ALL SELECT item, day, -amount FROM sale WHERE item = 3;
INSERT INTO shop (id, name) SELECT * FROM (SELECT item, COUNT(*) n FROM sale WHERE item < 4 GROUP BY item) d ON DUPLICATE KEY UPDATE name = d.n;
INSERT INTO shop (id, name) WITH RECURSIVE c (n) AS (SELECT 20 UNION SELECT n + 1 FROM c WHERE n < 21) SELECT n, 'made' FROM c;
SELECT * FROM shop;
SELECT * FROM sale;

DELETE FROM sale WHERE amount < (SELECT AVG(amount) FROM sale);
DELETE FROM shop WHERE id > 7 AND NOT EXISTS (SELECT 1 FROM item WHERE shop = shop.id) ORDER BY id DESC LIMIT 2 RETURNING id;
DELETE sale FROM sale LEFT JOIN item ON item.id = sale.item WHERE item.id IS NULL;
DELETE i, s.* FROM item i JOIN shop s ON s.id = i.shop WHERE s.id = 2;
DELETE FROM a USING item a JOIN item b ON a.shop <=> b.shop AND a.id > b.id;
DELETE shop, item FROM shop LEFT JOIN item ON item.shop = shop.id WHERE shop.id IN (3, 4);
SELECT * FROM item;
SELECT * FROM shop;
SELECT * FROM sale;
DELETE nothing FROM item;
DELETE item FROM item i;
DELETE item, item FROM item;
DELETE d FROM item, (SELECT 1) d;
