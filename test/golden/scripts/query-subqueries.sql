-- Subqueries in expressions, and derived tables.
CREATE TABLE shop (id INT PRIMARY KEY, name VARCHAR(10) NOT NULL, city VARCHAR(10), KEY (city));
CREATE TABLE item (id INT PRIMARY KEY, shop INT, name VARCHAR(10), price DECIMAL(6,2), KEY (shop));
CREATE TABLE sale (item INT, day DATE, amount INT NOT NULL);
INSERT INTO shop VALUES (1, 'north', 'Oslo'), (2, 'south', 'Rome'), (3, 'west', 'oslo'), (4, 'empty', NULL);
INSERT INTO item VALUES (1, 1, 'axe', 10), (2, 1, 'saw', 25.5), (3, 2, 'AXE', 12), (4, 3, 'rope', NULL), (5, NULL, 'map', 3), (6, 9, 'lost', 1);
INSERT INTO sale VALUES (1, '2024-01-01', 2), (1, '2024-01-02', 1), (3, '2024-01-01', 5), (NULL, NULL, 7), (1, '2024-01-02', 1);

-- @types on
SELECT (SELECT 1), (SELECT id FROM shop ORDER BY id LIMIT 1), (SELECT COUNT(*) FROM item), EXISTS (SELECT * FROM sale), (SELECT name FROM shop WHERE 0);
SELECT * FROM (SELECT id, price * 2 AS twice, name FROM item) d WHERE twice > 20;
SELECT * FROM (SELECT shop, COUNT(*) n, AVG(price) mean FROM item GROUP BY shop) d WHERE shop < 3 AND n > 0;
-- @types off

-- One value.
SELECT id, (SELECT MAX(price) FROM item WHERE shop = shop.id) top, (SELECT COUNT(*) FROM item WHERE shop = shop.id) n FROM shop;
SELECT id, (SELECT name FROM item WHERE shop = shop.id ORDER BY price DESC LIMIT 1) FROM shop;
SELECT id, (SELECT id FROM item b WHERE b.id < a.id ORDER BY b.id DESC LIMIT 1) before_it FROM item a;
SELECT id, (SELECT COUNT(*) FROM item b WHERE b.price > a.price) dearer FROM item a;
SELECT id, (SELECT SUM(amount * price) FROM item JOIN sale ON sale.item = item.id WHERE shop = shop.id) takings FROM shop;
SELECT id, (SELECT (SELECT COUNT(*) + shop.id FROM sale WHERE item = i.id) FROM item i WHERE i.shop = shop.id ORDER BY i.id LIMIT 1) deep FROM shop;
SELECT id, (SELECT i.id FROM item i JOIN shop b ON b.id = i.shop WHERE i.shop = shop.id ORDER BY i.id DESC LIMIT 1) latest FROM shop;
SELECT id, (SELECT i.id FROM item i LEFT JOIN sale ON item = i.id WHERE i.shop = shop.id ORDER BY i.id DESC LIMIT 1) latest FROM shop;
SELECT id, (SELECT HEX(city)) FROM shop;
SELECT id AS n, (SELECT n + 1) FROM shop;
SELECT name FROM item WHERE price = (SELECT MAX(price) FROM item);
SELECT name FROM item a WHERE price >= (SELECT AVG(price) FROM item WHERE shop = a.shop);
SELECT id FROM shop ORDER BY (SELECT SUM(price) FROM item WHERE shop = shop.id), id;
SELECT (SELECT city FROM shop WHERE id = item.shop AND id < 3) c, COUNT(*) FROM item GROUP BY c;
SELECT SUM((SELECT amount FROM sale WHERE item = id LIMIT 1)) FROM item WHERE id > 1;
SELECT s.id, i.id FROM shop s LEFT JOIN item i ON i.id = (SELECT MAX(id) FROM item WHERE shop = s.id);
SELECT ((SELECT 1) + 1), ((SELECT 2)), ((SELECT 3) UNION (SELECT 3));

-- Too many rows count only where the value is used.
SELECT (SELECT id FROM shop);
SELECT (SELECT id FROM item WHERE shop = shop.id) FROM shop;
SELECT id, IF(id = 1, 0, (SELECT id FROM item WHERE shop = shop.id)) FROM shop;
SELECT IF(id > 9, (SELECT id FROM item), 0) FROM shop;
SELECT (SELECT id FROM item) FROM shop WHERE id > 9;

-- Rows.
SELECT id FROM item WHERE (shop, price) = (SELECT shop, price FROM item WHERE id = 2);
SELECT id, (shop, id) < (SELECT id, id + 1 FROM shop WHERE id = item.shop) FROM item;
SELECT (SELECT 1, 2) <> (3, 4), (SELECT 1, 2) = (SELECT 1, NULL);
SELECT (SELECT 1, 2);
SELECT (1, 2, 3) = (SELECT 1, 2);
SELECT (1, 2) IN (SELECT 1);
SELECT (1, 2) > ANY (SELECT 1, 2);

-- EXISTS, IN, ANY and ALL, with their NULLs.
SELECT id FROM shop WHERE EXISTS (SELECT * FROM item WHERE shop = shop.id AND price > 11);
SELECT id FROM shop WHERE NOT EXISTS (SELECT * FROM item WHERE shop = shop.id AND price > shop.id * 6);
SELECT id FROM shop WHERE id = 4 OR EXISTS (SELECT 1 FROM item WHERE shop = shop.id HAVING COUNT(*) > 1);
SELECT id FROM shop WHERE EXISTS (SELECT MAX(id) FROM item WHERE shop = shop.id);
SELECT id FROM shop s WHERE NOT EXISTS (SELECT 1 FROM item i WHERE i.shop = s.id AND NOT EXISTS (SELECT 1 FROM sale WHERE item = i.id));
SELECT id FROM item WHERE id IN (SELECT item FROM sale);
SELECT id FROM shop WHERE city IN (SELECT city FROM shop WHERE id IN (1, 3));
SELECT id FROM shop WHERE id NOT IN (SELECT shop FROM item);
SELECT id FROM shop WHERE id NOT IN (SELECT shop FROM item WHERE shop IS NOT NULL);
SELECT id FROM item WHERE (shop, price) IN (SELECT shop, MAX(price) FROM item GROUP BY shop);
SELECT id FROM item i WHERE shop IN (SELECT id FROM shop WHERE LENGTH(name) > LENGTH(i.name));
SELECT id, shop IN (SELECT id FROM shop), id IN (SELECT item FROM sale), shop IN (SELECT 1 FROM shop WHERE 0) FROM item;
SELECT id, (shop, price) IN (SELECT shop, price FROM item b WHERE b.id > 2) FROM item;
SELECT id, price > ANY (SELECT price FROM item WHERE id < 3), price >= ALL (SELECT price FROM item), price < ALL (SELECT price FROM item WHERE 0) FROM item;
SELECT id, shop <> SOME (SELECT 1), shop = ALL (SELECT shop FROM item b WHERE b.name = a.name) FROM item a;
SELECT '1.0' IN (SELECT id FROM shop), 2.5 IN (SELECT id FROM shop), 'OSLO' IN (SELECT city FROM shop), '2024-1-2' IN (SELECT day FROM sale);

-- An aggregate of outer columns belongs to the outer query.
SELECT shop FROM item GROUP BY shop HAVING EXISTS (SELECT 1 FROM sale WHERE amount > MAX(price));
SELECT (SELECT MAX(item.price) FROM shop WHERE id = 1) FROM item;
SELECT shop, (SELECT name FROM item b WHERE b.id = MIN(a.id)) FROM item a GROUP BY shop;

SELECT name FROM shop HAVING EXISTS (SELECT 1 FROM item WHERE shop = shop.id);

-- Derived tables.
SELECT s.id, total FROM shop s LEFT JOIN (SELECT shop, SUM(price) total FROM item GROUP BY shop) d ON d.shop = s.id WHERE s.id IN (1, 4);
SELECT d.name FROM shop s JOIN (SELECT id, name FROM shop UNION SELECT shop, name FROM item) d USING (id) WHERE s.id = 1;
SELECT * FROM (SELECT 1, 'a') d (n, s);
SELECT * FROM (SELECT * FROM item ORDER BY price DESC LIMIT 3) d WHERE id > 1;
SELECT n FROM (SELECT name, COUNT(*) n FROM item GROUP BY name) d WHERE name = 'AXE';
SELECT third * 3 FROM (SELECT id / 3 AS third FROM shop ORDER BY id LIMIT 1) d;
SELECT n, COUNT(*) FROM (SELECT COUNT(*) n FROM (SELECT * FROM item) a GROUP BY shop) b GROUP BY n;
SELECT COUNT(*) FROM (SELECT RAND() r FROM item) d WHERE r < 2;
SELECT (@n := @n + 1) AS n, id FROM shop, (SELECT @n := 0) init ORDER BY id;
SELECT * FROM (SELECT 1 a, 2 a) d;
SELECT * FROM (SELECT 1, 2) d (n);
SELECT * FROM (SELECT 1);
SELECT (SELECT * FROM (SELECT name) d) FROM shop;

-- SET and DO.
SET @top = (SELECT MAX(price) FROM item), @some = EXISTS (SELECT 1 FROM sale);
DO (SELECT @count := COUNT(*) FROM shop);
SELECT @top, @some, @count;
SET @top = (SELECT price FROM item);
