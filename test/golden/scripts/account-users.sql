-- Creating, altering, renaming and dropping users, and logging in as them.
CREATE USER gu_ann IDENTIFIED BY 'first', 'gu_bob'@'10.0.%', gu_cy@LocalHost IDENTIFIED BY '';
CREATE USER gu_ann, gu_new, gu_bob@'10.0.%';
-- @warnings
CREATE USER IF NOT EXISTS gu_ann IDENTIFIED BY 'ignored', gu_new;
SHOW CREATE USER gu_ann;
SHOW CREATE USER gu_cy@localhost;
SHOW CREATE USER gu_nobody;
-- @types
SHOW GRANTS FOR gu_ann;
SHOW GRANTS FOR gu_nobody@somewhere;
SELECT User, Host, Password, plugin, authentication_string, is_role, Select_priv, ssl_type, max_user_connections, max_statement_time FROM mysql.user WHERE User LIKE 'gu\_%';
-- @login B gu_ann first
/* B */ SELECT USER(), CURRENT_USER(), CURRENT_ROLE(), DATABASE();
/* B */ SHOW GRANTS;
/* B */ SHOW CREATE USER;
/* B */ SHOW GRANTS FOR CURRENT_USER;
/* B */ SHOW GRANTS FOR gu_cy@localhost;
/* B */ SHOW CREATE USER gu_cy@localhost;
/* B */ CREATE USER gu_eve;
/* B */ DROP USER gu_new;
/* B */ RENAME USER gu_new TO gu_eve;
/* B */ ALTER USER gu_ann IDENTIFIED BY 'mine';
/* B */ SELECT User FROM mysql.user;
/* B */ FLUSH PRIVILEGES;
-- @login C gu_ann wrong
-- @login C gu_ann
-- @login C gu_bob

-- Passwords.
/* B */ SET PASSWORD = PASSWORD('second');
-- @login C gu_ann second
/* B */ SET PASSWORD FOR gu_new = PASSWORD('x');
/* B */ SET PASSWORD FOR gu_ann = PASSWORD('third');
SET PASSWORD FOR gu_ann = '*B69027D44F6E5EDC07F1AEAD1477967B16F28227';
-- @login C gu_ann x
SET PASSWORD FOR gu_ann = 'plain';
SET PASSWORD FOR gu_nobody = PASSWORD('x');
CREATE USER gu_odd IDENTIFIED BY PASSWORD 'short';
ALTER USER gu_ann IDENTIFIED VIA mysql_native_password USING PASSWORD('fourth');
SHOW CREATE USER gu_ann;
ALTER USER gu_ann IDENTIFIED WITH mysql_native_password AS '*B69027D44F6E5EDC07F1AEAD1477967B16F28227';
ALTER USER gu_ann IDENTIFIED VIA mysql_native_password USING PASSWORD('one') OR mysql_native_password USING PASSWORD('two');
SHOW CREATE USER gu_ann;
CREATE USER gu_odd IDENTIFIED VIA no_such_plugin;
ALTER USER gu_ann IDENTIFIED BY 'x';
ALTER USER gu_nobody IDENTIFIED BY 'x';
-- MariaDB adds a second warning, about GRANT.
-- @rookery-only
-- @warnings
ALTER USER IF EXISTS gu_nobody IDENTIFIED BY 'x';
FLUSH PRIVILEGES;

-- Locks, TLS and limits.
ALTER USER gu_ann ACCOUNT LOCK;
SHOW CREATE USER gu_ann;
-- @login C gu_ann x
-- @login C gu_ann wrong
ALTER USER gu_ann REQUIRE SSL WITH MAX_USER_CONNECTIONS 5 MAX_STATEMENT_TIME 1.5 ACCOUNT UNLOCK;
SHOW CREATE USER gu_ann;
SHOW GRANTS FOR gu_ann;
SELECT ssl_type, max_user_connections, max_statement_time FROM mysql.user WHERE User = 'gu_ann';
-- @login C gu_ann x
ALTER USER gu_ann REQUIRE NONE PASSWORD EXPIRE NEVER;
SHOW CREATE USER gu_ann;
-- @login C gu_ann x
/* C */ SELECT @@max_statement_time, @@max_user_connections;
CREATE OR REPLACE USER gu_new WITH MAX_USER_CONNECTIONS 1;
-- @login D gu_new
-- @login E gu_new
ALTER USER gu_new WITH MAX_USER_CONNECTIONS -1;
-- @login E gu_new

-- The most specific host wins, and only its password counts.
CREATE USER gu_host@'%' IDENTIFIED BY 'any', gu_host@'127.%' IDENTIFIED BY 'wide', gu_host@'127.0.0._' IDENTIFIED BY 'narrow';
-- @login C gu_host any
-- @login C gu_host narrow
/* C */ SELECT CURRENT_USER();
CREATE USER gu_host@'127.0.0.0/255.0.0.0' IDENTIFIED BY 'masked';
-- @login C gu_host masked
CREATE USER gu_host@localhost IDENTIFIED BY 'named';
-- @login C gu_host named
CREATE USER gu_host@127.0.0.1 IDENTIFIED BY 'exact';
-- @login C gu_host named
-- @login C gu_host exact
DROP USER gu_host, gu_host@'127.%', gu_host@'127.0.0._', gu_host@'127.0.0.0/255.0.0.0', gu_host@localhost, gu_host@127.0.0.1;

-- Renaming keeps the password and the grants.
GRANT SELECT ON golden_account_users.* TO gu_ann;
RENAME USER gu_ann TO gu_anne@localhost;
SHOW GRANTS FOR gu_anne@localhost;
RENAME USER gu_ann TO gu_other;
RENAME USER gu_new TO gu_anne@localhost;
DROP USER gu_ann, gu_nobody@h;
-- @warnings
DROP USER IF EXISTS gu_ann, gu_anne@localhost, gu_bob@'10.0.%', gu_cy@localhost, gu_new;
CREATE USER gu_45678901234567890123456789012345678901234567890123456789012345678901234567890123456789012345678901234567890123456789012345678901234567890;
SELECT COUNT(*) FROM mysql.global_priv WHERE User LIKE 'gu\_%';
