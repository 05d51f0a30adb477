-- GRANT and REVOKE at each level, and what a user can then do and see.
CREATE TABLE t (id INT PRIMARY KEY, v INT);
CREATE TABLE secret (id INT PRIMARY KEY);
INSERT INTO t VALUES (1, 10), (2, 20);
CREATE USER gg_ann, gg_bob;
-- @login B gg_ann
/* B */ USE golden_account_grants;
/* B */ USE gg_missing;
/* B */ SHOW DATABASES LIKE 'golden_account_g%';
/* B */ SELECT * FROM golden_account_grants.t;
/* B */ SELECT * FROM golden_account_grants.missing;
/* B */ SHOW TABLES FROM golden_account_grants;
/* B */ SHOW TABLE STATUS FROM golden_account_grants;
-- @code-only
/* B */ SHOW CREATE DATABASE golden_account_grants;
/* B */ DESCRIBE golden_account_grants.t;
/* B */ CREATE DATABASE gg_new;
/* B */ DROP DATABASE golden_account_grants;
/* B */ ALTER DATABASE golden_account_grants COMMENT 'x';
/* B */ SELECT COUNT(*) FROM information_schema.TABLES WHERE TABLE_SCHEMA = 'golden_account_grants';
/* B */ FLUSH TABLES;
/* B */ SET sql_log_bin = 0;

-- One table.
GRANT SELECT ON t TO gg_ann;
/* B */ USE golden_account_grants;
/* B */ SHOW DATABASES LIKE 'golden_account_g%';
/* B */ SHOW TABLES;
/* B */ SELECT * FROM t WHERE id = 1;
/* B */ SELECT * FROM secret;
/* B */ EXPLAIN SELECT * FROM secret;
/* B */ SHOW CREATE TABLE secret;
/* B */ SHOW INDEX FROM secret;
/* B */ SHOW COLUMNS FROM secret;
/* B */ SHOW CREATE DATABASE golden_account_grants;
/* B */ SELECT TABLE_NAME, COLUMN_NAME, PRIVILEGES FROM information_schema.COLUMNS WHERE TABLE_SCHEMA = DATABASE();
/* B */ SELECT TABLE_NAME FROM information_schema.STATISTICS WHERE TABLE_SCHEMA = DATABASE();
/* B */ INSERT INTO t VALUES (3, 30);
/* B */ REPLACE INTO t VALUES (3, 30);
/* B */ UPDATE t SET v = 1;
/* B */ EXPLAIN UPDATE t SET v = 1;
/* B */ DELETE FROM t;
/* B */ SELECT * FROM t WHERE id = 1 FOR UPDATE;
/* B */ TRUNCATE t;
/* B */ DROP TABLE t;
/* B */ DROP TABLE IF EXISTS missing;
/* B */ CREATE TABLE mine (id INT);
/* B */ CREATE TABLE IF NOT EXISTS t (id INT);
/* B */ CREATE OR REPLACE TABLE t (id INT);
/* B */ CREATE INDEX v ON t (v);
/* B */ ALTER TABLE t ADD INDEX (v);
/* B */ RENAME TABLE t TO u;
/* B */ ANALYZE TABLE t;
/* B */ GRANT SELECT ON t TO gg_bob;
REVOKE SELECT ON t FROM gg_ann;
/* B */ SELECT * FROM t WHERE id = 1;

-- A write that reads columns needs SELECT too.
GRANT INSERT, UPDATE, DELETE ON t TO gg_ann;
/* B */ INSERT INTO t VALUES (3, 30);
/* B */ REPLACE INTO t VALUES (3, 31);
/* B */ INSERT INTO t VALUES (3, 32) ON DUPLICATE KEY UPDATE v = 5;
/* B */ INSERT INTO t VALUES (3, 32) ON DUPLICATE KEY UPDATE v = v + 1;
/* B */ INSERT INTO t VALUES (3, 32) ON DUPLICATE KEY UPDATE v = VALUES(v);
/* B */ INSERT INTO t VALUES (4, 40) RETURNING id;
/* B */ INSERT INTO t SELECT id, id FROM secret;
/* B */ UPDATE t SET v = 0;
/* B */ UPDATE t SET v = v + 1;
/* B */ UPDATE t SET v = 1 WHERE id = 1;
/* B */ DELETE FROM t WHERE id = 1;
/* B */ DELETE FROM t ORDER BY v LIMIT 1;
-- @code-only
/* B */ DELETE FROM t RETURNING *;
/* B */ DELETE FROM t;
/* B */ SHOW COLUMNS FROM t;
REVOKE UPDATE ON t FROM gg_ann;
/* B */ INSERT INTO t VALUES (3, 32) ON DUPLICATE KEY UPDATE v = 5;

-- Definitions.
GRANT INDEX, ALTER ON t TO gg_ann;
GRANT CREATE ON mine TO gg_ann;
/* B */ CREATE INDEX v ON t (v);
/* B */ DROP INDEX v ON t;
/* B */ ALTER TABLE t COMMENT 'altered';
/* B */ ALTER TABLE t RENAME TO u;
/* B */ CREATE TABLE mine LIKE secret;
/* B */ CREATE TABLE mine (id INT);
GRANT DROP ON t TO gg_ann;
/* B */ RENAME TABLE t TO u;
/* B */ ALTER TABLE t RENAME TO u;
-- @unordered
SHOW GRANTS FOR gg_ann;
SELECT Host, Db, User, Table_name, Grantor, Table_priv, Column_priv FROM mysql.tables_priv WHERE User = 'gg_ann';
/* B */ SELECT * FROM information_schema.TABLE_PRIVILEGES;
/* B */ SELECT * FROM information_schema.USER_PRIVILEGES;

-- Mistakes.
GRANT SELECT ON missing TO gg_ann;
GRANT SELECT ON t TO gg_nobody;
GRANT SUPER ON golden_account_grants.* TO gg_ann;
GRANT EXECUTE ON t TO gg_ann;
GRANT SELECT ON information_schema.* TO gg_ann;
REVOKE SELECT ON secret FROM gg_ann;
REVOKE SELECT ON golden_account_grants.* FROM gg_ann;
REVOKE SELECT ON *.* FROM gg_nobody;
REVOKE ALL PRIVILEGES, GRANT OPTION FROM gg_nobody;
REVOKE ALL PRIVILEGES, GRANT OPTION FROM gg_ann;
SHOW GRANTS FOR gg_ann;

-- Databases by pattern: only the most specific grant counts.
GRANT ALL ON `golden\_account%`.* TO gg_ann WITH GRANT OPTION;
-- @login B gg_ann
/* B */ SELECT * FROM golden_account_grants.secret;
/* B */ GRANT SELECT, UPDATE ON golden_account_grants.t TO gg_bob;
/* B */ GRANT SELECT ON golden_account_grants.* TO gg_bob;
/* B */ GRANT SELECT ON `golden\_account\_grants`.* TO gg_bob;
/* B */ GRANT SELECT ON `golden%`.* TO gg_bob;
/* B */ GRANT SELECT ON *.* TO gg_bob;
/* B */ GRANT SELECT ON golden_account_grants.t TO gg_made IDENTIFIED BY 'x';
/* B */ GRANT SELECT ON golden_account_grants.t TO gg_bob IDENTIFIED BY 'x';
/* B */ REVOKE UPDATE ON golden_account_grants.t FROM gg_bob;
/* B */ REVOKE ALL PRIVILEGES, GRANT OPTION FROM gg_bob;
GRANT INSERT ON `golden\_account\_grants`.* TO gg_ann;
-- @login B gg_ann
/* B */ SELECT * FROM golden_account_grants.secret;
SHOW GRANTS FOR gg_ann;
SHOW GRANTS FOR gg_bob;
SELECT * FROM mysql.db WHERE User LIKE 'gg\_%';
SELECT * FROM information_schema.SCHEMA_PRIVILEGES WHERE GRANTEE LIKE '''gg_bob%';
REVOKE ALL ON `golden\_account%`.* FROM gg_ann;
SHOW GRANTS FOR gg_ann;

-- Global privileges, and a user made by GRANT.
GRANT SELECT, PROCESS, REPLICATION CLIENT, CREATE USER ON *.* TO gg_made@localhost IDENTIFIED BY 'x' WITH GRANT OPTION MAX_USER_CONNECTIONS 3;
SHOW GRANTS FOR gg_made@localhost;
SELECT LEFT(Priv, LOCATE(',', Priv)) FROM mysql.global_priv WHERE User = 'gg_made';
-- @login C gg_made x
/* C */ SELECT COUNT(*) FROM golden_account_grants.secret;
/* C */ SELECT COUNT(*) FROM mysql.user WHERE User LIKE 'gg\_%';
/* C */ GRANT INSERT ON *.* TO gg_bob;
/* C */ GRANT INSERT ON golden_account_grants.* TO gg_bob;
/* C */ GRANT INSERT ON golden_account_grants.t TO gg_bob;
/* C */ GRANT PROCESS ON *.* TO gg_bob;
/* C */ SET PASSWORD FOR gg_bob = PASSWORD('y');
/* C */ ALTER USER gg_bob IDENTIFIED BY 'y';
GRANT ALL PRIVILEGES ON *.* TO gg_bob;
GRANT ALL ON t TO gg_bob;
SHOW GRANTS FOR gg_bob;
REVOKE SUPER, FILE ON *.* FROM gg_bob;
REVOKE INSERT ON t FROM gg_bob;
SHOW GRANTS FOR gg_bob;
DROP USER gg_ann, gg_bob, gg_made@localhost;
