-- PL/SQL: blocks, exceptions, cursors, procedures and functions.
CREATE TABLE item (id INT PRIMARY KEY, name VARCHAR(5));
INSERT INTO item VALUES (1, 'a'), (2, 'b');
SET sql_mode = ORACLE;
-- @warnings on
DELIMITER //
BEGIN NULL; END//
DECLARE BEGIN END//
-- @code-only
BEGIN//
DECLARE
  x, y INTEGER := 1;
  same x%TYPE DEFAULT 2;
  called item.name%TYPE := 'abcde';
  one item%ROWTYPE;
  part called%TYPE;
  moment DATE := '2020-01-01 10:00:00';
  third NUMBER := 1 / 4;
  TYPE pair IS RECORD (a INT, b VARCHAR2(3));
  two pair;
BEGIN
  one.id := x + same;
  SET y = 5;
  two.b := 'b' || y;
  DECLARE x VARCHAR2(5) := 'inner'; BEGIN part := x; END;
  SELECT x, y, called, one.id, part, moment, third, two.b;
END//
BEGIN misspelt := 1; END//
BEGIN max_sort_length := 100; SELECT @@max_sort_length; END//

-- Control.
BEGIN
  IF 0 THEN NULL; ELSIF NULL THEN SELECT 1; ELSIF 1 THEN SELECT 2; ELSE SELECT 3; END IF;
  CASE 2 WHEN 1 THEN NULL; ELSE SELECT 'else'; END CASE;
  RETURN;
  SELECT 'never';
END//
DECLARE
  n INT := 0;
  seen VARCHAR2(30);
BEGIN
  LOOP n := n + 2; EXIT WHEN n > 5; END LOOP;
  FOR i IN 1..4 LOOP CONTINUE WHEN i = 2; seen := seen || i; END LOOP;
  FOR i IN REVERSE 1..2 LOOP seen := seen || i; END LOOP;
  <<outside>>
  WHILE n < 20 LOOP
    n := n + 1;
    <<inside>> LOOP EXIT outside WHEN n = 9; CONTINUE outside; END LOOP inside;
  END LOOP outside;
  REPEAT n := n * 2; UNTIL n > 0 END REPEAT;
  <<early>> BEGIN LEAVE early; n := 0; END early;
  SELECT n, seen;
END//
LOOP EXIT; END LOOP//
BEGIN EXIT; END//
BEGIN <<block>> BEGIN EXIT block; END; END//
BEGIN <<one>> DECLARE x INT; BEGIN NULL; END two; END//
DECLARE n INT := 0;
BEGIN
  <<again>> n := n + 1;
  IF n < 3 THEN GOTO again; END IF;
  GOTO done;
  n := 0;
  <<done>> SELECT n;
END//
BEGIN GOTO inside; IF 1 THEN <<inside>> NULL; END IF; END//
BEGIN <<a>> NULL; <<a>> NULL; END//

-- Exceptions.
DECLARE mine EXCEPTION; BEGIN RAISE mine; END//
DECLARE mine EXCEPTION; other EXCEPTION;
BEGIN
  BEGIN RAISE mine; EXCEPTION WHEN other THEN SELECT 'wrong'; END;
EXCEPTION
  WHEN OTHERS THEN SELECT 'others';
  WHEN mine THEN SELECT SQLCODE, SQLERRM; SELECT 'second statement';
END//
DECLARE mine EXCEPTION;
BEGIN
  BEGIN RAISE mine; EXCEPTION WHEN mine THEN RAISE; END;
EXCEPTION WHEN mine THEN SELECT 'again';
END//
DECLARE n INT;
BEGIN
  BEGIN SELECT id INTO n FROM item WHERE id = 0; EXCEPTION WHEN NO_DATA_FOUND THEN SELECT SQLCODE; END;
  BEGIN SELECT id INTO n FROM item; EXCEPTION WHEN TOO_MANY_ROWS THEN SELECT SQLCODE; END;
  BEGIN INSERT INTO item VALUES (1, ''); EXCEPTION WHEN DUP_VAL_ON_INDEX THEN SELECT SQLERRM; END;
  BEGIN RAISE INVALID_CURSOR; EXCEPTION WHEN NO_DATA_FOUND, INVALID_CURSOR THEN SELECT SQLERRM; END;
  BEGIN n := 'x'; SELECT 'never'; EXCEPTION WHEN OTHERS THEN SELECT SQLCODE; END;
  BEGIN SELECT * FROM missing; EXCEPTION WHEN 1146 THEN NULL; END;
  SELECT SQLCODE, SQLERRM;
END//
BEGIN RAISE NO_DATA_FOUND; END//
BEGIN RAISE TOO_MANY_ROWS; END//
BEGIN RAISE unheard; END//
BEGIN RAISE; END//
DECLARE n INT := (SELECT id FROM item); BEGIN NULL; EXCEPTION WHEN OTHERS THEN NULL; END//
DECLARE gone CONDITION FOR 1146; CONTINUE HANDLER FOR gone SELECT 'handled'; BEGIN SELECT * FROM missing; SELECT 'on'; END//
DECLARE n INT := 0;
BEGIN
  <<retry>> BEGIN n := n + 1; IF n < 3 THEN RAISE TOO_MANY_ROWS; END IF; EXCEPTION WHEN OTHERS THEN GOTO retry; END;
  SELECT n;
END//

-- Cursors and their attributes.
DECLARE
  CURSOR above (least INT) IS SELECT id, name FROM item WHERE id > least ORDER BY id;
  one above%ROWTYPE;
BEGIN
  IF above%ISOPEN AND above%FOUND THEN SELECT 'never'; END IF;
  OPEN above(0);
  SELECT above%ISOPEN, above%FOUND, above%NOTFOUND, above%ROWCOUNT;
  LOOP
    FETCH above INTO one;
    EXIT WHEN above%NOTFOUND;
    SELECT one.name, above%ROWCOUNT;
  END LOOP;
  SELECT above%FOUND, above%ROWCOUNT, one.id;
  CLOSE above;
  FOR other IN above(1) LOOP SELECT other.id, above%ROWCOUNT; END LOOP;
  FOR other IN (SELECT COUNT(*) AS n FROM item) LOOP SELECT other.n; END LOOP;
  IF above%FOUND THEN NULL; END IF;
EXCEPTION WHEN INVALID_CURSOR THEN SELECT 'closed';
END//
DECLARE n INT;
BEGIN
  UPDATE item SET name = 'z';
  SELECT SQL%ROWCOUNT;
  SELECT id INTO n FROM item LIMIT 1;
  SELECT SQL%ROWCOUNT;
END//

-- Routines.
CREATE DEFINER = CURRENT_USER PROCEDURE bare AS BEGIN SELECT 1; RETURN; SELECT 2; END//
CREATE PROCEDURE modes(a IN INT, b OUT VARCHAR2, c IN OUT NOCOPY NUMBER, d INT := 4, e CHAR DEFAULT 'x ')
  COMMENT 'all of them' IS
  x INT := a + d;
BEGIN
  b := x || e || '.';
  c := c / 4;
END modes//
CREATE FUNCTION label_of(wanted item.id%TYPE) RETURN VARCHAR2 DETERMINISTIC AS
  found item.name%TYPE;
BEGIN
  SELECT name INTO found FROM item WHERE id = wanted;
  RETURN wanted || ':' || found;
EXCEPTION
  WHEN NO_DATA_FOUND THEN RETURN 'none';
END//
CREATE FUNCTION size_of(a VARCHAR2) RETURN NUMBER IS BEGIN RETURN LENGTH(a); END size_of//
SHOW CREATE PROCEDURE bare//
SHOW CREATE PROCEDURE modes//
SHOW CREATE FUNCTION label_of//
SELECT SPECIFIC_NAME, PARAMETER_MODE, PARAMETER_NAME, DTD_IDENTIFIER FROM information_schema.PARAMETERS
  WHERE SPECIFIC_SCHEMA = DATABASE() AND SPECIFIC_NAME IN ('modes', 'size_of')//
DECLARE b VARCHAR2(9); c NUMBER := 1;
BEGIN
  bare;
  golden_oracle_programs.bare();
  modes(1, b, c);
  SELECT b, c, size_of(REPEAT('é', 5000));
END//
BEGIN missing; END//
CREATE PROCEDURE bad AS BEGIN NULL; END other//
CREATE PROCEDURE bad AS BEGIN RETURN 1; END//
CREATE FUNCTION bad RETURN INT AS BEGIN COMMIT; RETURN 1; END//
DELIMITER ;
SET sql_mode = DEFAULT;
SELECT label_of(1), label_of(9);
CALL bare;
