-- Roles: granting, nesting, choosing and dropping them.
CREATE TABLE t (id INT PRIMARY KEY);
CREATE USER gr_admin, gr_ann, gr_bob;
GRANT CREATE USER ON *.* TO gr_admin;
-- @login M gr_admin
/* M */ CREATE ROLE gr_reader, gr_writer;
/* M */ CREATE ROLE gr_reader;
-- @warnings
/* M */ CREATE ROLE IF NOT EXISTS gr_reader;
/* M */ CREATE ROLE NONE;
/* M */ CREATE ROLE gr_other WITH ADMIN gr_bob;
CREATE ROLE gr_other WITH ADMIN gr_bob;
GRANT SELECT ON golden_account_roles.* TO gr_reader;
GRANT INSERT ON t TO gr_writer;
/* M */ GRANT gr_reader TO gr_writer;
/* M */ GRANT gr_writer TO gr_reader;
/* M */ GRANT gr_writer TO gr_ann;
/* M */ GRANT gr_writer TO gr_nobody;
/* M */ GRANT gr_missing TO gr_ann;
/* M */ GRANT gr_other TO gr_ann;
/* M */ SHOW GRANTS;
SHOW GRANTS FOR gr_writer;
SHOW GRANTS FOR gr_ann;
SELECT * FROM mysql.roles_mapping WHERE Role LIKE 'gr\_%';
SELECT User, Host, is_role, plugin FROM mysql.user WHERE User LIKE 'gr\_%';
-- @login B gr_reader
-- @login B gr_ann
/* B */ CREATE ROLE gr_mine;
/* B */ DROP ROLE gr_reader;
/* B */ SELECT * FROM golden_account_roles.t;
/* B */ SET ROLE gr_reader;
/* B */ SET ROLE gr_other;
/* B */ SET ROLE gr_missing;
/* B */ SELECT * FROM information_schema.ENABLED_ROLES;
/* B */ SHOW GRANTS FOR CURRENT_ROLE;
/* B */ SET ROLE gr_writer;
/* B */ SELECT CURRENT_ROLE;
/* B */ INSERT INTO golden_account_roles.t VALUES (1);
/* B */ SELECT * FROM golden_account_roles.t;
/* B */ SHOW GRANTS;
/* B */ SHOW GRANTS FOR CURRENT_ROLE;
/* B */ SELECT * FROM information_schema.ENABLED_ROLES;
/* B */ SELECT * FROM information_schema.APPLICABLE_ROLES;
/* B */ GRANT gr_writer TO gr_bob;
/* B */ SET ROLE NONE;
/* B */ SELECT * FROM golden_account_roles.t;

-- The default role.
/* B */ SET DEFAULT ROLE gr_other;
/* B */ SET DEFAULT ROLE gr_writer;
/* B */ SET DEFAULT ROLE gr_writer FOR gr_bob;
SET DEFAULT ROLE gr_writer FOR gr_bob;
SET DEFAULT ROLE gr_writer FOR gr_nobody;
SHOW GRANTS FOR gr_ann;
SELECT default_role FROM mysql.user WHERE User = 'gr_ann';
-- @login B gr_ann
/* B */ SELECT CURRENT_ROLE(), COUNT(*) FROM golden_account_roles.t;

-- The admin option.
/* M */ GRANT gr_writer TO gr_ann WITH ADMIN OPTION;
/* B */ GRANT gr_writer TO gr_bob;
/* M */ REVOKE ADMIN OPTION FOR gr_writer FROM gr_ann;
/* B */ REVOKE gr_writer FROM gr_bob;
/* M */ REVOKE gr_writer FROM gr_bob;
/* M */ REVOKE gr_writer FROM gr_bob;
/* M */ REVOKE gr_writer FROM gr_nobody;

-- Dropping a role takes it from everyone.
/* M */ DROP ROLE gr_reader;
/* M */ DROP ROLE gr_reader;
/* M */ DROP USER gr_writer;
-- @warnings
/* M */ DROP ROLE IF EXISTS gr_reader;
-- @login B gr_ann
/* B */ SELECT * FROM golden_account_roles.t;
SHOW GRANTS FOR gr_writer;
/* M */ REVOKE gr_writer FROM gr_ann;
SHOW GRANTS FOR gr_ann;
-- @login B gr_ann
/* B */ SELECT CURRENT_ROLE();
DROP ROLE gr_writer, gr_other;
DROP USER gr_admin, gr_ann, gr_bob;
