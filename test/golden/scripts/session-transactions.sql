-- Where transactions begin and end, as a second session sees it.
CREATE TABLE account (id INT PRIMARY KEY, owner CHAR(3) UNIQUE, balance INT);
INSERT INTO account VALUES (1, 'ana', 100), (2, 'bo', 100), (3, 'cy', 100);

BEGIN;
UPDATE account SET balance = balance - 10 WHERE id = 1;
-- A statement that fails undoes only itself.
INSERT INTO account VALUES (4, 'di', 10), (5, 'bo', 0);
INSERT INTO account VALUES (4, 'di', 10);
SELECT id, balance FROM account ORDER BY id;
/* B */ SELECT id, balance FROM account ORDER BY id;
COMMIT AND CHAIN;
DELETE FROM account;
/* B */ SELECT id, balance FROM account ORDER BY id;
ROLLBACK;
SELECT @@in_transaction, COUNT(*) FROM account;

-- Without autocommit, the first use of a table opens a transaction, and switching it on again commits.
SET autocommit = 0;
SELECT @@in_transaction;
DELETE FROM account WHERE id = 4;
SELECT @@in_transaction;
/* B */ SELECT COUNT(*) FROM account;
SET autocommit = 1;
/* B */ SELECT COUNT(*) FROM account;

-- BEGIN and DDL commit.
BEGIN;
INSERT INTO account VALUES (5, 'ed', 0);
BEGIN;
INSERT INTO account VALUES (6, 'flo', 0);
CREATE TABLE other (a INT);
ROLLBACK;
/* B */ SELECT COUNT(*) FROM account;

-- Writers of one row, or of one unique value, take turns.
BEGIN;
UPDATE account SET balance = balance + 1 WHERE owner = 'bo';
-- @waits
/* B */ UPDATE account SET balance = balance * 2 WHERE id = 2;
COMMIT;
/* B */ SELECT balance FROM account WHERE id = 2;
BEGIN;
INSERT INTO account VALUES (7, 'gus', 1);
-- @waits
/* B */ INSERT INTO account VALUES (8, 'gus', 1) ON DUPLICATE KEY UPDATE balance = balance + 1;
COMMIT;
/* B */ SELECT id, balance FROM account WHERE owner = 'gus';
BEGIN;
DELETE FROM account WHERE id = 7;
/* B */ SET innodb_lock_wait_timeout = 0;
/* B */ UPDATE account SET balance = 0 WHERE id = 7;
ROLLBACK;

-- A write to a row that has changed since the snapshot ends the transaction.
BEGIN;
SELECT balance FROM account WHERE id = 3;
/* B */ UPDATE account SET balance = 50 WHERE id = 3;
SELECT balance FROM account WHERE id = 3;
-- @code-only
UPDATE account SET balance = balance + 1 WHERE id = 3;
SELECT @@in_transaction;

-- Without a scope, SET TRANSACTION is for the next transaction only.
SET TRANSACTION ISOLATION LEVEL READ COMMITTED, READ ONLY;
SELECT @@transaction_isolation, @@tx_read_only;
BEGIN;
SELECT balance FROM account WHERE id = 3;
/* B */ UPDATE account SET balance = 60 WHERE id = 3;
SELECT balance FROM account WHERE id = 3;
DELETE FROM account;
SELECT * FROM account FOR UPDATE;
SET TRANSACTION READ WRITE;
SET @@transaction_isolation = 'SERIALIZABLE';
COMMIT;
DELETE FROM account WHERE id = 7;

SET SESSION TRANSACTION READ ONLY;
INSERT INTO other VALUES (1);
DROP TABLE other;
START TRANSACTION READ WRITE;
INSERT INTO other VALUES (1);
COMMIT;
