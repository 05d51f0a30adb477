-- User and system variables: what SET accepts, and what it says when it does not.
-- @warnings on
SET @i = 1, @d = 1.50, @f = 1e0, @s = 'abc', @b = x'00ff', @n = NULL;
SELECT @i, @d, @f, @S, @b;
SELECT @n, @never;
-- One statement serves a variable whose type changes.
SELECT @i + 1;
SET @i = 0.25e0;
SELECT @i + 1;
-- All values are found before any is set, and a SET that fails sets nothing.
SET @i = 7, @j = @i;
SET @i = 8, mhnsw_ef_search = 'many';
SELECT @i, @j;

SET nothing = 1;
SELECT @@nothing;
SET version = '1';
SELECT @@session.version;
SELECT @@global.warning_count;
SET mhnsw_max_cache_size = 1;
SET GLOBAL insert_id = 1;
SET max_allowed_packet = 1024;
SET identity = DEFAULT;
SET autocommit = 2;
SET autocommit = 'yes';
SET autocommit = 1.0;
SET mhnsw_ef_search = NULL;
SET mhnsw_default_distance = manhattan;
SET time_zone = 'Nowhere';
SET sql_mode = 'ansi_quotes,lenient';

SET mhnsw_ef_search = 0, mhnsw_default_m = 999, tmp_table_size = 20000, max_statement_time = -1;
SET mhnsw_default_distance = 1, time_zone = '+5:30', foreign_key_checks = off;
-- @types
SELECT @@mhnsw_ef_search, @@max_statement_time, @@foreign_key_checks;
SELECT @@mhnsw_default_m, @@tmp_table_size, @@mhnsw_default_distance, @@time_zone;
SHOW VARIABLES LIKE 'foreign\_key\_checks';
SET mhnsw_ef_search = DEFAULT;
SET STATEMENT mhnsw_ef_search = 5 FOR SELECT @@mhnsw_ef_search;
SET STATEMENT mhnsw_ef_search = 5 FOR SELECT nothing;
SET STATEMENT mhnsw_ef_search = 5 FOR SET mhnsw_default_m = 9;
SET STATEMENT autocommit = 0 FOR SELECT 1;
SELECT @@mhnsw_ef_search, @@mhnsw_default_m;
SET STATEMENT max_statement_time = 0.01 FOR SELECT SLEEP(30);

SET sql_mode = 'traditional';
SELECT @@sql_mode;
SET mhnsw_ef_search = 0;
SET sql_mode = CONCAT(@@global.sql_mode, ',ansi_quotes,pipes_as_concat'), NAMES utf8mb4 COLLATE utf8mb4_bin;
SELECT 'a' || 'b' AS "both", 'a' = 'A', @@collation_connection;
SET sql_mode = DEFAULT, NAMES utf8mb4;
SELECT 'a' = 'A';
SET CHARACTER SET latin1;
SELECT @@character_set_client, @@character_set_connection, @@character_set_results;
SET NAMES utf8mb4 COLLATE latin1_bin;
SET NAMES klingon;
SET NAMES utf8mb4, character_set_results = NULL;
SELECT @@character_set_results;
SET NAMES utf8mb4;

CREATE TABLE n (n INT PRIMARY KEY);
INSERT INTO n VALUES (1), (2), (3);
SET sql_select_limit = 1;
SELECT n FROM n ORDER BY n;
SELECT n FROM n ORDER BY n LIMIT 2;
SELECT FOUND_ROWS(), ROW_COUNT();
