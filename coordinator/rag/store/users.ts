/** The API's users. They are rows of its own, and have nothing to do with SQL accounts. */
import { errors } from '../../../shared/errors/index.js';
import { httpErrors } from '../../http/errors.js';
import { placeholders, type SessionPool, type Sql } from '../../local/index.js';
import { canonicalEmail } from '../security/email.js';
import { hashPassword, verifyPassword } from '../security/passwords.js';

export const ADMIN_ROLE = 'admin';
const USER_ROLE = 'user';

export interface User {
  readonly id: number;
  readonly email: string;
  /** Only `admin` means something to the API itself. Others name the SQL roles that the user may ingest as. */
  readonly roles: readonly string[];
  /** The folder that `file_paths` are confined to. */
  readonly ingestDirectory: string | null;
}

interface UserRow {
  readonly id: number;
  readonly email: string;
  readonly password_hash: string;
  readonly roles: string;
  readonly ingest_directory: string | null;
}

function toUser({ id, email, roles, ingest_directory }: UserRow): User {
  return { id, email, roles: JSON.parse(roles), ingestDirectory: ingest_directory };
}

export function isAdmin({ roles }: User): boolean {
  return roles.includes(ADMIN_ROLE);
}

export async function findUser(sql: Sql, id: number): Promise<User | undefined> {
  const [row] = await sql.query<UserRow>('SELECT * FROM users WHERE id = ?', [id]);
  return row && toUser(row);
}

/** Each user once. Throws a 404 that names an unknown address. */
export async function usersByEmail(sql: Sql, emails: readonly string[]): Promise<User[]> {
  const wanted = [...new Set(emails.map(canonicalEmail))];
  if (wanted.length === 0) return [];
  const rows = await sql.query<UserRow>(`SELECT * FROM users WHERE email IN (${placeholders(wanted)})`, wanted);
  const found = new Map(rows.map((row) => [row.email, toUser(row)]));
  return wanted.map((email) => {
    const user = found.get(email);
    if (!user) throw httpErrors.notFound(`User ${email}`);
    return user;
  });
}

export async function userWithPassword(sql: Sql, email: string, password: string): Promise<User | undefined> {
  const [row] = await sql.query<UserRow>('SELECT * FROM users WHERE email = ?', [canonicalEmail(email)]);
  return (await verifyPassword(password, row?.password_hash)) ? toUser(row!) : undefined;
}

export async function registerUser(sql: Sql, givenEmail: string, password: string): Promise<User> {
  const email = canonicalEmail(givenEmail);
  const roles = [USER_ROLE];
  const values = [email, await hashPassword(password), JSON.stringify(roles)];
  try {
    const { insertId } = await sql.execute('INSERT INTO users (email, password_hash, roles) VALUES (?, ?, ?)', values);
    return { id: Number(insertId), email, roles, ingestDirectory: null };
  } catch (error) {
    throw errors.duplicateEntry.is(error) ? httpErrors.conflict(`${email} is already registered`) : error;
  }
}

/** Makes this user an admin with this password, whatever was there. */
export async function appointAdmin(pool: SessionPool, email: string, password: string): Promise<void> {
  await pool.execute(
    `INSERT INTO users (email, password_hash, roles) VALUES (?, ?, ?)
     ON DUPLICATE KEY UPDATE password_hash = VALUES(password_hash)`,
    [canonicalEmail(email), await hashPassword(password), JSON.stringify([USER_ROLE, ADMIN_ROLE])],
  );
  const [admin] = await usersByEmail(pool, [email]);
  if (!isAdmin(admin!)) await changeRoles(pool, admin!.id, (roles) => [...roles, ADMIN_ROLE]);
}

/** Returns the user as changed. */
export function changeRoles(
  pool: SessionPool,
  id: number,
  change: (roles: readonly string[]) => readonly string[],
): Promise<User> {
  return pool.transaction(async (sql) => {
    const [row] = await sql.query<UserRow>('SELECT * FROM users WHERE id = ? FOR UPDATE', [id]);
    if (!row) throw httpErrors.notFound(`User ${id}`);
    const user = toUser(row);
    const roles = [...new Set(change(user.roles))];
    await sql.execute('UPDATE users SET roles = ? WHERE id = ?', [JSON.stringify(roles), id]);
    return { ...user, roles };
  });
}
