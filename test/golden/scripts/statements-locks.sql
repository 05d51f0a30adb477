-- LOCK TABLES.
CREATE TABLE t (a INT);
CREATE TABLE u (a INT);
CREATE TABLE other (a INT);
LOCK TABLES t READ, u WRITE;
SELECT * FROM t;
INSERT INTO t VALUES (1);
SELECT * FROM t FOR UPDATE;
INSERT INTO u VALUES (1);
SELECT * FROM other;
SELECT * FROM t AS x;
TRUNCATE t;
DROP TABLE other;
CREATE TABLE fresh (a INT);
SELECT COUNT(*) FROM information_schema.SCHEMATA WHERE SCHEMA_NAME = DATABASE();
TRUNCATE u;
INSERT INTO u VALUES (1);
/* B */ SELECT * FROM t;
/* B */ INSERT INTO other VALUES (1);
/* B */ LOCK TABLES t READ;
/* B */ UNLOCK TABLES;
/* B */ LOCK TABLES t WRITE NOWAIT;
/* B */ SET STATEMENT lock_wait_timeout = 0 FOR DELETE FROM t;
-- @waits
/* B */ INSERT INTO t VALUES (2);
-- @waits
/* C */ SELECT * FROM u;
INSERT INTO u VALUES (2);
UNLOCK TABLES;
-- @resume B
-- @resume C

LOCK TABLE t AS x READ LOCAL, u LOW_PRIORITY WRITE;
SELECT * FROM t AS x;
SELECT * FROM t;
LOCK TABLES t READ, t WRITE;
LOCK TABLES missing READ;
SELECT * FROM other;

-- It waits for transactions that have used the table, which may go on meanwhile.
/* B */ BEGIN;
/* B */ SELECT * FROM t;
LOCK TABLES t READ;
-- @waits
LOCK TABLES t WRITE;
/* B */ SELECT * FROM t;
/* B */ COMMIT;
-- @resume A
-- @waits
/* B */ TRUNCATE t;
-- BEGIN gives the locks up.
BEGIN;
-- @resume B

-- LOCK TABLES commits, and so does UNLOCK TABLES if there are locks. ROLLBACK keeps them.
INSERT INTO other VALUES (2);
SET autocommit = 0;
LOCK TABLES t WRITE;
INSERT INTO t VALUES (3);
ROLLBACK;
SELECT * FROM other;
INSERT INTO t VALUES (4);
UNLOCK TABLES;
ROLLBACK;
SET autocommit = 1;
SELECT * FROM t;
SELECT * FROM other;

-- Otherwise UNLOCK TABLES leaves the snapshot, as a dump needs.
START TRANSACTION WITH CONSISTENT SNAPSHOT;
UNLOCK TABLES;
/* B */ INSERT INTO t VALUES (5);
SELECT * FROM t;
COMMIT;

LOCK TABLES u WRITE;
DROP TABLE u;
SELECT COUNT(*) FROM t;

-- Named locks.
SELECT GET_LOCK('golden one', 0), GET_LOCK('golden one', 0), IS_USED_LOCK('golden one') = CONNECTION_ID() AS mine;
/* B */ SELECT GET_LOCK('golden one', 0.01), IS_FREE_LOCK('golden one'), RELEASE_LOCK('golden one'), IS_FREE_LOCK('GOLDEN ONE');
-- @types
SELECT RELEASE_LOCK('golden none'), IS_USED_LOCK('golden none'), GET_LOCK(NULL, 0), GET_LOCK('', 0), IS_FREE_LOCK(NULL);
-- @warnings
SELECT GET_LOCK('golden two', -1), GET_LOCK('golden two', NULL);
-- @code-only
SELECT GET_LOCK(REPEAT('x', 193), 0);
/* B */ SELECT GET_LOCK('golden two', 0);
-- @waits
/* B */ SELECT GET_LOCK('golden one', 60);
SELECT GET_LOCK('golden two', 60);
ROLLBACK;
SELECT RELEASE_LOCK('golden one');
SELECT RELEASE_LOCK('golden one');
-- @resume B
/* B */ SELECT RELEASE_ALL_LOCKS();
SELECT IS_FREE_LOCK('golden two');

-- KILL.
KILL 4000000000;
KILL QUERY ID 4000000000;
KILL QUERY CONNECTION_ID();
-- @types
SELECT COMMAND, DB, INFO, STAGE, PROGRESS FROM information_schema.PROCESSLIST WHERE ID = CONNECTION_ID();
/* C */ KILL CONNECTION_ID();
