-- Aggregates, GROUP BY, DISTINCT and LIMIT. On a cluster, the rows of a group lie on several partitions.
CREATE TABLE sale (id INT PRIMARY KEY, region VARCHAR(10), item INT NOT NULL, price DECIMAL(8,2), KEY (price));
INSERT INTO sale VALUES (1, 'north', 1, 10.50), (2, 'South', 2, 3.25), (3, 'NORTH', 2, NULL), (4, NULL, 3, 8),
  (5, 'south', 1, 3.25), (6, 'east', 1, 99.99), (7, NULL, 3, 1), (8, 'nörth', 1, 4.75), (9, 'east', 2, NULL);

-- @types
SELECT COUNT(*), COUNT(price), SUM(price), AVG(price), MIN(region), MAX(item) FROM sale;
SELECT COUNT(DISTINCT region), SUM(DISTINCT price), COUNT(DISTINCT region, item) FROM sale;
SELECT MIN(price), MAX(price), MIN(id), MAX(id) FROM sale;
SELECT MAX(id) FROM sale WHERE item = 3;

-- With no rows, an aggregate still gives one row, but GROUP BY gives none.
SELECT id, item IS NULL, COUNT(*), SUM(price), MAX(id), 5 FROM sale WHERE id > 100;
SELECT MIN(price), MAX(id) FROM sale WHERE 1 = 0;
SELECT item, COUNT(*) FROM sale WHERE id > 100 GROUP BY item;

-- Groups come sorted. A group's key, and any column that is not aggregated, are those of its first row.
-- @ordered on
SELECT region, id, COUNT(*), SUM(price) FROM sale GROUP BY region;
SELECT item, region, COUNT(*) FROM sale GROUP BY item DESC, region;
SELECT item + 1, MAX(price) - MIN(price) FROM sale GROUP BY item + 1;
SELECT item, GROUP_CONCAT(id ORDER BY id DESC) FROM sale GROUP BY item;
SELECT item, COUNT(*) FROM sale GROUP BY item LIMIT 1, 1;
SELECT DISTINCT region FROM sale;
SELECT DISTINCT item FROM sale LIMIT 2;
-- @ordered off
SELECT item, SUM(price) AS total FROM sale GROUP BY item HAVING total > 5 ORDER BY total DESC;
SELECT item FROM sale GROUP BY item ORDER BY AVG(price) LIMIT 2;
SELECT DISTINCT item, price IS NULL FROM sale ORDER BY 2 DESC, 1;
SELECT DISTINCT COUNT(*) FROM sale GROUP BY region;
SELECT DISTINCT item / 3 FROM sale ORDER BY 1 DESC;
SELECT COUNT(*) FROM sale GROUP BY id / 100000;
SELECT COUNT(*) FROM sale HAVING MAX(id) > 100;

SELECT id FROM sale ORDER BY id LIMIT 0;
SELECT id FROM sale ORDER BY id LIMIT 7, 18446744073709551615;
SELECT id FROM sale ORDER BY item, id DESC LIMIT 18446744073709551615 OFFSET 6;
SELECT id FROM sale ORDER BY region, id LIMIT 3 OFFSET 100;
SET sql_select_limit = 2;
SELECT id FROM sale ORDER BY id;
SELECT id FROM sale ORDER BY id LIMIT 3;
SET sql_select_limit = DEFAULT;

SET sql_mode = 'ONLY_FULL_GROUP_BY';
SELECT item, region FROM sale GROUP BY item;
SELECT item, COUNT(*) FROM sale;
SELECT item + 2 FROM sale GROUP BY item + 1;
SELECT item + 1, COUNT(region) FROM sale GROUP BY item + 1;
