-- DBMS_OUTPUT, which MariaDB 11.8 does not have. Its limits are in test/routines/.
SET sql_mode = ORACLE;
CREATE TABLE fetched (n INT AUTO_INCREMENT PRIMARY KEY, line VARCHAR2(40), status INTEGER);
-- @rookery-only on
CALL DBMS_OUTPUT.PUT_LINE('ignored while disabled');
CALL DBMS_OUTPUT.ENABLE;
DELIMITER //
DECLARE
  line VARCHAR2(40);
  status INTEGER;
BEGIN
  DBMS_OUTPUT.PUT_LINE('read');
  DBMS_OUTPUT.PUT_LINE('discarded');
  sys.DBMS_OUTPUT.GET_LINE(line, status);
  INSERT INTO fetched VALUES (NULL, line, status);
  sys.DBMS_OUTPUT.PUT('in ');
  sys.DBMS_OUTPUT.PUT('parts');
  sys.DBMS_OUTPUT.NEW_LINE;
  LOOP
    DBMS_OUTPUT.GET_LINE(line, status);
    INSERT INTO fetched VALUES (NULL, line, status);
    EXIT WHEN status <> 0;
  END LOOP;
END//
DELIMITER ;
SELECT line, status FROM fetched ORDER BY n;
CALL DBMS_OUTPUT.PUT_LINE('purged');
CALL DBMS_OUTPUT.DISABLE;
CALL DBMS_OUTPUT.GET_LINE(@line, @status);
SELECT @line, @status;
CALL DBMS_OUTPUT.GET_LINES(@lines, @count);
