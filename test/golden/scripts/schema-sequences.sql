-- Sequences.
CREATE SEQUENCE s;
SHOW CREATE SEQUENCE s;
SELECT LASTVAL(s), PREVIOUS VALUE FOR s;
SELECT NEXTVAL(s), NEXT VALUE FOR s, LASTVAL(s);
SELECT SETVAL(s, 10), NEXTVAL(s), SETVAL(s, 5), SETVAL(s, 20, 0), NEXTVAL(s), SETVAL(s, 20, FALSE), SETVAL(s, 21, 0);
CREATE SEQUENCE s;
CREATE SEQUENCE IF NOT EXISTS s;

-- Steps and bounds.
CREATE SEQUENCE hilo START WITH 1 INCREMENT BY 50 NOCACHE;
SELECT NEXTVAL(hilo), NEXTVAL(hilo), SETVAL(hilo, 120), NEXTVAL(hilo), SETVAL(hilo, 300, 0), NEXTVAL(hilo);
SELECT * FROM hilo;
CREATE SEQUENCE down INCREMENT = -2 MINVALUE = -5 NOCACHE;
SHOW CREATE SEQUENCE down;
SELECT NEXTVAL(down), NEXTVAL(down), NEXTVAL(down);
SELECT * FROM down;
SELECT NEXTVAL(down);
CREATE SEQUENCE ring MINVALUE 1 MAXVALUE 3 START 2 CYCLE NOCACHE ENGINE = InnoDB;
SELECT NEXTVAL(ring) FROM seq_1_to_6;
SELECT * FROM ring;
SELECT SETVAL(ring, 1, 1, 0), SETVAL(ring, 1, 1, 7), NEXTVAL(ring), SETVAL(ring, 9, 1, 7), NEXTVAL(ring);
SELECT SETVAL(s, 1, 1, 1);

-- Changes, and options that make no sense.
ALTER SEQUENCE down RESTART;
SELECT NEXTVAL(down);
ALTER SEQUENCE down MINVALUE -500 INCREMENT BY -10 RESTART WITH -100;
SELECT NEXTVAL(down), NEXTVAL(down);
SHOW CREATE SEQUENCE down;
ALTER SEQUENCE hilo INCREMENT 1;
SELECT NEXTVAL(hilo);
ALTER SEQUENCE hilo MAXVALUE 0;
ALTER SEQUENCE nothing RESTART;
ALTER SEQUENCE IF EXISTS nothing RESTART;
CREATE SEQUENCE bad MINVALUE 5 MAXVALUE 4;
CREATE SEQUENCE bad START 0;
CREATE SEQUENCE bad START 1 START 2;
CREATE SEQUENCE small AS TINYINT UNSIGNED START 253 CACHE 0;
SHOW CREATE SEQUENCE small;
SELECT NEXTVAL(small), NEXTVAL(small);
SELECT NEXTVAL(small);

-- In writes. A rollback gives no value back, and no session waits for another.
-- A write that is run again leaves a gap, so only the order of the values is checked.
CREATE TABLE t (id BIGINT PRIMARY KEY DEFAULT NEXTVAL(s), v INT);
SHOW CREATE TABLE t;
INSERT INTO t (v) VALUES (1), (2);
BEGIN;
INSERT INTO t VALUES (NEXT VALUE FOR s, 3);
SET @taken = LASTVAL(s);
/* B */ SELECT LASTVAL(s), NEXTVAL(s) > 23;
ROLLBACK;
INSERT INTO t (v) SELECT seq FROM seq_4_to_5 RETURNING id > @taken;
SELECT v FROM t ORDER BY id;
UPDATE t SET v = NEXTVAL(s) ORDER BY id;
SELECT COUNT(DISTINCT v), MIN(v) > MAX(id), MAX(v) = LASTVAL(s) FROM t;
-- @rookery-only
ALTER TABLE t ADD w INT DEFAULT (NEXT VALUE FOR s);
CREATE VIEW ticket AS SELECT NEXTVAL(s) n;
SELECT n > @taken FROM ticket;
CREATE TABLE c (a INT DEFAULT NEXTVAL(nothing));

-- A sequence is a table that cannot be written.
SELECT NEXTVAL(t);
SELECT NEXTVAL(nothing);
SHOW CREATE SEQUENCE t;
DROP SEQUENCE t;
UPDATE hilo SET increment = 3;
DELETE FROM hilo;
TRUNCATE hilo;
-- @rookery-only
ALTER TABLE hilo ADD x INT;
SHOW FULL TABLES;
SELECT * FROM information_schema.SEQUENCES WHERE SEQUENCE_SCHEMA = DATABASE() ORDER BY 3;
RENAME TABLE hilo TO moved;
SELECT NEXTVAL(moved);
CREATE OR REPLACE SEQUENCE moved START 7;
SELECT LASTVAL(moved), NEXTVAL(moved);
START TRANSACTION READ ONLY;
SELECT NEXTVAL(moved);
COMMIT;
-- @rookery-only
CREATE TABLE copy LIKE moved;
DROP TABLE moved;
DROP SEQUENCE ring, down;

-- Privileges.
CREATE OR REPLACE USER golden_sequences IDENTIFIED BY 'p';
GRANT SELECT ON s TO golden_sequences;
-- @login C golden_sequences p
-- @code-only on
/* C */ SELECT LASTVAL(golden_schema_sequences.s);
/* C */ SELECT NEXTVAL(golden_schema_sequences.s);
/* C */ SELECT SETVAL(golden_schema_sequences.s, 99);
/* C */ SELECT LASTVAL(golden_schema_sequences.small);
/* C */ ALTER SEQUENCE golden_schema_sequences.s RESTART;
/* C */ DROP SEQUENCE golden_schema_sequences.s;
/* C */ CREATE SEQUENCE golden_schema_sequences.own;
DROP USER golden_sequences;
