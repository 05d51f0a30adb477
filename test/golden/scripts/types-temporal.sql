-- @warnings on
SET time_zone = '+00:00';

-- The many ways to write a date and time. Spare digits of a second are dropped, not rounded.
CREATE TABLE moments (id INT PRIMARY KEY, v DATETIME(2), KEY (v));
INSERT INTO moments VALUES (1, '2024-3-5 7:8'), (2, '24/03/05'), (3, '70.1.1'), (4, '20240305'), (5, '240305T070809.999'), (6, '2024-03-05T07:08:09'), (7, 20240305070809.5), (8, 691231), (9, '1-2-3'), (10, '2024-00-00'), (11, 0), (12, ' 2024-02-29 '), (13, '2024-03-05 07:08:09.1234567'), (14, DATE '9999-12-31');
INSERT INTO moments VALUES (20, '2023-02-29');
INSERT INTO moments VALUES (20, '2024-03-05T07:08:09Z');
INSERT INTO moments VALUES (20, '');
INSERT IGNORE INTO moments VALUES (20, '2023-02-29'), (21, '2024-03-05T07:08:09Z'), (22, 5), (23, '2024-03-05 24:00:00'), (24, 'soon');
-- @types
SELECT * FROM moments ORDER BY id;
SELECT id FROM moments WHERE v >= '2024-03-05' AND v < '2024-03-05 07:08:09.5' ORDER BY v, id;

-- A DATE drops the time with a note.
CREATE TABLE days (id INT PRIMARY KEY, v DATE);
INSERT INTO days VALUES (1, '2024-03-05 07:08:09'), (2, '2024-03-05 00:00:00'), (3, 20240305070809);
INSERT INTO days VALUES (4, '2024-13-01');
-- @types
SELECT * FROM days ORDER BY id;

-- A TIME is a duration of up to 838 hours either way.
CREATE TABLE spans (id INT PRIMARY KEY, v TIME(1), KEY (v));
INSERT INTO spans VALUES (1, '7:8'), (2, '708'), (3, 70809.59), (4, '2 03:04'), (5, '-838:59:59.99'), (6, '2024-03-05 07:08:09'), (7, '-0:0:0.05'), (8, -1);
INSERT INTO spans VALUES (9, '839:00:00');
INSERT INTO spans VALUES (9, 61);
INSERT IGNORE INTO spans VALUES (9, '839:00:00'), (10, '1:60'), (11, '10 apples');
-- @types
SELECT * FROM spans ORDER BY v, id;

-- A TIMESTAMP is a moment from 1970 to 2106, shown in the session's zone.
CREATE TABLE stamps (id INT PRIMARY KEY, ts TIMESTAMP(3) NULL, dt DATETIME, KEY (ts));
INSERT INTO stamps (id, ts) VALUES (1, '1970-01-01 00:00:01'), (2, '2106-02-07 06:28:15.9999'), (3, 0);
INSERT INTO stamps (id, ts) VALUES (4, '1970-01-01 00:00:00');
INSERT INTO stamps (id, ts) VALUES (4, '2024-00-01');
INSERT IGNORE INTO stamps (id, ts) VALUES (4, '2106-02-07 06:28:16');
SET time_zone = '+05:30';
INSERT INTO stamps (id, ts) VALUES (5, '1970-01-01 05:00:00');
INSERT INTO stamps (id, ts) VALUES (5, '2024-01-01 02:00:00');
UPDATE stamps SET dt = ts;
SELECT id FROM stamps WHERE ts = '2024-01-01 02:00:00';
SET time_zone = '-08:00';
SELECT * FROM stamps ORDER BY id;
SET time_zone = '+14:00';

-- sql_mode can forbid zero dates and zero parts.
SET sql_mode = 'STRICT_ALL_TABLES,NO_ZERO_DATE,NO_ZERO_IN_DATE';
INSERT INTO days VALUES (4, '0000-00-00');
INSERT INTO days VALUES (4, '2024-00-01');
INSERT IGNORE INTO days VALUES (4, 0), (5, '2024-03-00'), (6, '0000-01-01');
SELECT * FROM days WHERE id > 3 ORDER BY id;
