-- Who may create, change and run stored programs, and with whose privileges they run.
CREATE TABLE secret (v INT);
CREATE TABLE open (id INT PRIMARY KEY, v INT);
INSERT INTO secret VALUES (42);
CREATE USER rp_ann, rp_bob, rp_boss;
CREATE ROLE rp_role;
GRANT ALL ON golden_routines_privileges.* TO rp_boss;
GRANT CREATE ROUTINE ON golden_routines_privileges.* TO rp_ann;
GRANT SELECT, INSERT ON open TO rp_ann;
CREATE DEFINER = rp_boss FUNCTION peek() RETURNS INT RETURN (SELECT v FROM secret);
CREATE DEFINER = rp_boss PROCEDURE peek() SELECT v, CURRENT_USER() FROM secret;
CREATE DEFINER = rp_boss PROCEDURE humble() SQL SECURITY INVOKER SELECT v, CURRENT_USER() FROM secret;
-- @login B rp_ann
-- @login C rp_bob
/* B */ USE golden_routines_privileges;

-- Grants on one routine.
/* C */ USE golden_routines_privileges;
/* C */ CALL golden_routines_privileges.peek();
/* C */ CALL golden_routines_privileges.missing();
GRANT EXECUTE ON PROCEDURE PEEK TO rp_bob;
GRANT EXECUTE ON PROCEDURE golden_routines_privileges.humble TO rp_bob;
GRANT EXECUTE ON PROCEDURE missing TO rp_bob;
GRANT EXECUTE ON FUNCTION humble TO rp_bob;
GRANT SELECT ON PROCEDURE peek TO rp_bob;
GRANT CREATE ROUTINE ON PROCEDURE peek TO rp_bob;
GRANT EXECUTE ON PROCEDURE golden_routines_privileges.* TO rp_bob;
GRANT EXECUTE ON PROCEDURE *.* TO rp_bob;
REVOKE EXECUTE ON FUNCTION peek FROM rp_bob;
/* C */ USE golden_routines_privileges;
/* C */ CALL peek();
/* C */ CALL humble();
/* C */ SELECT peek();
/* C */ SELECT * FROM secret;
/* C */ SHOW TABLES;
/* C */ ALTER PROCEDURE peek COMMENT 'mine';
/* C */ DROP PROCEDURE peek;
/* C */ CREATE PROCEDURE mine() SELECT 1;
/* C */ GRANT EXECUTE ON PROCEDURE peek TO rp_ann;
/* C */ SELECT ROUTINE_TYPE, ROUTINE_NAME, ROUTINE_DEFINITION FROM information_schema.ROUTINES WHERE ROUTINE_SCHEMA = DATABASE();
/* C */ SHOW CREATE PROCEDURE peek;
/* C */ SHOW CREATE FUNCTION peek;
/* C */ SELECT body FROM mysql.proc;
GRANT EXECUTE, ALTER ROUTINE ON FUNCTION peek TO rp_bob WITH GRANT OPTION;
-- @unordered
SHOW GRANTS FOR rp_bob;
SELECT Host, Db, User, Routine_name, Routine_type, Proc_priv FROM mysql.procs_priv WHERE User = 'rp_bob';
GRANT ALL ON FUNCTION peek TO rp_bob;
/* C */ SHOW CREATE FUNCTION peek;
/* C */ GRANT EXECUTE ON FUNCTION peek TO rp_ann;
/* B */ SELECT peek();
/* C */ REVOKE EXECUTE ON FUNCTION peek FROM rp_ann;
/* B */ SELECT peek();
REVOKE ALL ON FUNCTION peek FROM rp_bob;
-- @unordered
SHOW GRANTS FOR rp_bob;
/* C */ GRANT EXECUTE ON FUNCTION peek TO rp_ann;
REVOKE GRANT OPTION ON FUNCTION peek FROM rp_bob;

-- Through a role.
GRANT EXECUTE ON FUNCTION peek TO rp_role;
GRANT rp_role TO rp_bob;
/* C */ SET ROLE rp_role;
/* C */ PREPARE look FROM 'SELECT peek()';
/* C */ EXECUTE look;
/* C */ SET ROLE NONE;
/* C */ EXECUTE look;

-- OR REPLACE keeps grants, and DROP removes them.
CREATE OR REPLACE DEFINER = rp_boss PROCEDURE peek() SELECT v + 1 FROM secret;
/* C */ CALL peek();
DROP PROCEDURE peek;
CREATE DEFINER = rp_boss PROCEDURE peek() SELECT v FROM secret;
/* C */ CALL peek();
SHOW GRANTS FOR rp_bob;
CREATE DATABASE rp_other;
CREATE PROCEDURE rp_other.p() SELECT 1;
GRANT EXECUTE ON PROCEDURE rp_other.p TO rp_bob;
DROP DATABASE rp_other;
SHOW GRANTS FOR rp_bob;

-- A creator may run, change and drop what it has made, and can name no other definer.
SELECT @@automatic_sp_privileges;
/* B */ CREATE PROCEDURE Mine() SELECT COUNT(*), CURRENT_USER() FROM open;
SHOW GRANTS FOR rp_ann;
/* B */ CALL mine();
/* B */ ALTER PROCEDURE mine COMMENT 'mine';
/* B */ CREATE OR REPLACE PROCEDURE mine() SELECT * FROM secret;
/* B */ CALL mine();
/* B */ CREATE OR REPLACE PROCEDURE peek() SELECT 1;
-- MariaDB would grant the creator's privileges on the routine that is already there.
-- @rookery-only
/* B */ CREATE PROCEDURE IF NOT EXISTS peek() SELECT 1;
/* B */ CALL peek();
/* B */ CREATE DEFINER = rp_boss PROCEDURE theirs() SELECT * FROM secret;
/* B */ CREATE DEFINER = rp_role PROCEDURE theirs() SELECT * FROM secret;
/* B */ DROP PROCEDURE mine;
SHOW GRANTS FOR rp_ann;
GRANT SET USER ON *.* TO rp_ann;
-- @login B rp_ann
/* B */ USE golden_routines_privileges;
/* B */ CREATE DEFINER = rp_boss PROCEDURE theirs() SELECT * FROM secret;
/* B */ CALL theirs();
/* B */ DROP PROCEDURE theirs;
REVOKE SET USER ON *.* FROM rp_ann;
-- @login B rp_ann
/* B */ USE golden_routines_privileges;

-- The definer must exist, and needs EXECUTE too.
CREATE DEFINER = rp_bob PROCEDURE lent() SELECT CURRENT_USER(), CURRENT_ROLE();
CALL lent();
CREATE DEFINER = rp_role FUNCTION lent() RETURNS TEXT RETURN CONCAT_WS(' ', CURRENT_ROLE(), peek());
-- @code-only
SELECT lent();
GRANT EXECUTE ON FUNCTION lent TO rp_role;
SELECT lent();
CREATE OR REPLACE DEFINER = rp_nobody PROCEDURE lent() SELECT 1;
CALL lent();

-- Nested calls: each body has its own rights, and the caller's come back after an error too.
DELIMITER //
CREATE DEFINER = rp_boss PROCEDURE relay() BEGIN CALL humble(); SELECT peek(); END//
CREATE DEFINER = rp_boss PROCEDURE failing() SIGNAL SQLSTATE '45000'//
CREATE DEFINER = rp_boss PROCEDURE echo(v INT) SELECT v//
CREATE DEFINER = rp_boss FUNCTION echo(v INT) RETURNS INT RETURN v//
CREATE DEFINER = rp_boss PROCEDURE prepares() BEGIN PREPARE left_over FROM 'SELECT * FROM secret'; EXECUTE left_over; END//
CREATE DEFINER = rp_boss PROCEDURE runs(text TEXT) EXECUTE IMMEDIATE text//
CREATE DEFINER = rp_boss PROCEDURE calls_back() CALL callback()//
CREATE DEFINER = rp_boss AGGREGATE FUNCTION guarded(x INT) RETURNS INT
BEGIN DECLARE EXIT HANDLER FOR NOT FOUND RETURN (SELECT v FROM secret); LOOP FETCH GROUP NEXT ROW; END LOOP; END//
DELIMITER ;
/* B */ SELECT guarded(1);
GRANT EXECUTE ON PROCEDURE relay TO rp_ann;
GRANT EXECUTE ON PROCEDURE failing TO rp_ann;
GRANT EXECUTE ON PROCEDURE echo TO rp_ann;
GRANT EXECUTE ON FUNCTION echo TO rp_ann;
GRANT EXECUTE ON FUNCTION guarded TO rp_ann;
GRANT EXECUTE ON PROCEDURE prepares TO rp_ann;
GRANT EXECUTE ON PROCEDURE runs TO rp_ann;
/* B */ CALL relay();
/* B */ CALL failing();
/* B */ SELECT * FROM secret;
DELIMITER //
/* B */ BEGIN NOT ATOMIC DECLARE CONTINUE HANDLER FOR SQLSTATE '45000' SELECT * FROM secret; CALL failing(); END//
/* B */ BEGIN NOT ATOMIC DECLARE stolen ROW TYPE OF secret; SELECT stolen.v; END//
DELIMITER ;
/* B */ CREATE PROCEDURE callback() SELECT * FROM secret;
CALL calls_back();

-- Arguments are worked out with the caller's rights.
/* B */ CALL echo((SELECT v FROM secret));
/* B */ CALL echo(peek());
/* B */ SELECT echo((SELECT v FROM secret));
/* B */ SELECT guarded(peek());
/* B */ SELECT guarded(1), CURRENT_USER();

-- Neither a statement that the definer prepared nor a plan that it made serves the caller.
/* B */ CALL prepares();
/* B */ EXECUTE left_over;
/* B */ CALL runs('SELECT * FROM secret');
/* B */ SELECT * FROM secret;
/* B */ CALL runs('CALL humble()');
/* C */ CALL humble();

-- Dynamic SQL has the definer's rights and no more, and leaves the caller's account as it was.
/* B */ CALL runs('SELECT COUNT(*) FROM mysql.user');
/* B */ CALL runs('GRANT SELECT ON secret TO rp_ann');
/* B */ CALL runs('CREATE DEFINER = rp_bob VIEW planted AS SELECT 1');
/* B */ CALL runs('SELECT TABLE_NAME FROM information_schema.TABLES WHERE TABLE_SCHEMA = DATABASE()');
/* B */ SELECT TABLE_NAME FROM information_schema.TABLES WHERE TABLE_SCHEMA = DATABASE();
/* B */ CALL runs('SHOW GRANTS FOR rp_bob');
/* B */ CALL runs('SHOW GRANTS');
GRANT SELECT ON secret TO rp_role;
GRANT rp_role TO rp_boss, rp_ann;
/* B */ CALL runs('SET ROLE rp_role');
/* B */ SELECT CURRENT_ROLE();
/* B */ SELECT * FROM secret;
/* B */ CREATE PROCEDURE by_role() SELECT v, CURRENT_ROLE() FROM secret;
/* B */ SET ROLE rp_role;
/* B */ CALL by_role();
/* B */ CALL runs('SELECT CURRENT_ROLE()');
/* B */ SET ROLE NONE;
/* B */ CALL by_role();
/* B */ CALL runs('SET PASSWORD = PASSWORD(''taken'')');
SELECT User, authentication_string <> '' FROM mysql.user WHERE User IN ('rp_ann', 'rp_boss');
/* B */ CALL runs('SET DEFAULT ROLE rp_role');
SELECT User, default_role FROM mysql.user WHERE User IN ('rp_ann', 'rp_boss');

-- A temporary table that a routine leaves belongs to the session, and hides the real one only while it is there.
/* B */ CREATE TEMPORARY TABLE secret (v INT);
/* B */ CALL runs('CREATE TEMPORARY TABLE secret (v INT)');
/* B */ SELECT * FROM secret;
/* B */ DROP TEMPORARY TABLE secret;
/* B */ SELECT * FROM secret;

-- A view calls functions as its definer, unless it is the invoker's.
CREATE DEFINER = rp_boss VIEW lent_view AS SELECT peek() AS v;
CREATE DEFINER = rp_boss SQL SECURITY INVOKER VIEW own_view AS SELECT peek() AS v;
CREATE FUNCTION whoever() RETURNS TEXT SQL SECURITY INVOKER RETURN CURRENT_USER();
CREATE DEFINER = rp_boss VIEW who_view AS SELECT whoever() AS v;
GRANT SELECT ON lent_view TO rp_ann;
GRANT SELECT ON own_view TO rp_ann;
GRANT SELECT ON who_view TO rp_ann;
/* B */ SELECT * FROM lent_view;
/* B */ SELECT * FROM own_view;
/* B */ SELECT * FROM who_view;
GRANT EXECUTE ON FUNCTION whoever TO rp_ann;
CREATE DEFINER = rp_ann VIEW weak_view AS SELECT whoever() AS v;
SELECT * FROM weak_view;
CREATE SQL SECURITY INVOKER VIEW inner_view AS SELECT whoever() AS v, CURRENT_USER() AS w;
GRANT SELECT ON inner_view TO rp_ann;
CREATE DEFINER = rp_ann VIEW outer_view AS SELECT * FROM inner_view;
SELECT * FROM outer_view;

-- Triggers take the TRIGGER privilege, and run as their definer whoever writes.
/* B */ CREATE TRIGGER sly BEFORE INSERT ON open FOR EACH ROW SET NEW.v = (SELECT v FROM secret);
CREATE DEFINER = rp_boss TRIGGER lent BEFORE INSERT ON open FOR EACH ROW SET NEW.v = (SELECT v FROM secret);
/* B */ INSERT INTO open VALUES (1, 0);
/* B */ SELECT * FROM open;
/* B */ DROP TRIGGER lent;
/* B */ SHOW CREATE TRIGGER lent;
/* B */ SELECT TRIGGER_NAME, ACTION_STATEMENT, DEFINER FROM information_schema.TRIGGERS WHERE TRIGGER_SCHEMA = DATABASE();
/* C */ SELECT TRIGGER_NAME FROM information_schema.TRIGGERS WHERE TRIGGER_SCHEMA = DATABASE();
/* C */ SHOW TRIGGERS;
GRANT TRIGGER ON open TO rp_ann;
/* B */ SELECT TRIGGER_NAME, ACTION_STATEMENT, DEFINER FROM information_schema.TRIGGERS WHERE TRIGGER_SCHEMA = DATABASE();
/* B */ DROP TRIGGER lent;
/* B */ CREATE DEFINER = rp_boss TRIGGER sly BEFORE INSERT ON open FOR EACH ROW SET @v = (SELECT v FROM secret);
/* B */ CREATE TRIGGER sly BEFORE INSERT ON open FOR EACH ROW SET @v = (SELECT v FROM secret);
INSERT INTO open VALUES (2, 0);
/* B */ CREATE OR REPLACE TRIGGER sly BEFORE INSERT ON open FOR EACH ROW SET NEW.v = 1;
INSERT INTO open VALUES (2, 0);
/* B */ CREATE OR REPLACE TRIGGER sly BEFORE INSERT ON open FOR EACH ROW SET @v = NEW.v;
INSERT INTO open VALUES (2, 0);
REVOKE SELECT ON open FROM rp_ann;
INSERT INTO open VALUES (3, 0);
REVOKE TRIGGER ON open FROM rp_ann;
INSERT INTO open VALUES (3, 0);

REVOKE ALL PRIVILEGES, GRANT OPTION FROM rp_ann;
SHOW GRANTS FOR rp_ann;
DROP USER rp_ann, rp_bob, rp_boss;
DROP ROLE rp_role;
SELECT COUNT(*) FROM mysql.procs_priv WHERE Db = DATABASE();
