import { Type } from '@sinclair/typebox';
import { limits } from '../../../shared/limits.js';
import { httpErrors } from '../../http/errors.js';
import { fields, Id } from '../../http/schemas.js';
import { route } from '../route.js';
import { canonicalEmail, EMAIL_PATTERN } from '../security/email.js';
import { issueToken } from '../security/tokens.js';
import { deleteUser } from '../store/deletion.js';
import { ADMIN_ROLE, changeRoles, registerUser, type User, usersByEmail, userWithPassword } from '../store/users.js';

const tag = 'Users';

export const Email = Type.String({
  maxLength: limits.emailChars,
  pattern: EMAIL_PATTERN,
  examples: ['ann@example.com'],
});
const Role = Type.String({ minLength: 1, maxLength: limits.roleChars });
const Roles = Type.Array(Type.String());
const UserView = Type.Object({ id: Id, email: Type.String(), is_active: Type.Boolean(), roles: Roles });

function toView({ id, email, roles }: User) {
  return { id, email, is_active: true, roles: [...roles] };
}

export const userRoutes = [
  route({
    method: 'POST',
    path: '/token',
    tag,
    summary: 'Log in',
    access: 'login',
    // OAuth clients add fields of their own.
    body: Type.Object({ username: Type.String({ description: 'An email address' }), password: Type.String() }),
    reply: Type.Object({ access_token: Type.String(), token_type: Type.String(), expires_in: Type.Integer() }),
    async handle({ rag, body: { username, password }, request }) {
      const verify = () => userWithPassword(rag.sql, username, password);
      const user = await rag.logins.attempt(canonicalEmail(username), request.ip, verify);
      if (!user) throw httpErrors.unauthorized('Incorrect email or password');
      return {
        access_token: await issueToken(rag, user),
        token_type: 'bearer',
        expires_in: rag.settings.tokenMinutes * 60,
      };
    },
  }),

  route({
    method: 'POST',
    path: '/users/register',
    tag,
    summary: 'Add a user',
    access: 'admin',
    body: fields({ email: Email, password: Type.String({ minLength: 1, maxLength: limits.passwordChars }) }),
    reply: UserView,
    handle: async ({ rag, body }) => toView(await registerUser(rag.sql, body.email, body.password)),
  }),

  route({
    method: 'GET',
    path: '/users/me',
    tag,
    summary: 'Describe the caller',
    access: 'user',
    reply: UserView,
    handle: async ({ user }) => toView(user),
  }),

  route({
    method: 'DELETE',
    path: '/users/delete',
    tag,
    summary: 'Delete a user, with all that the user owns',
    access: 'admin',
    body: fields({ email: Email }),
    reply: Type.Object({ message: Type.String() }),
    async handle({ rag, user, body }) {
      const { id, email } = (await usersByEmail(rag.sql, [body.email]))[0]!;
      if (id === user.id) throw httpErrors.badRequest('You cannot delete yourself');
      await deleteUser(rag, id);
      return { message: `User ${email} deleted` };
    },
  }),

  route({
    method: 'GET',
    path: '/users/me/roles',
    tag,
    summary: "List the caller's roles",
    access: 'user',
    reply: Type.Object({ roles: Roles }),
    handle: async ({ user }) => toView(user),
  }),

  route({
    method: 'POST',
    path: '/users/:user_id/roles',
    tag,
    summary: 'Give a user a role',
    access: 'admin',
    params: fields({ user_id: Id }),
    body: fields({ role: Role }),
    reply: UserView,
    handle: async ({ rag, params, body }) =>
      toView(await changeRoles(rag.sql, params.user_id, (roles) => [...roles, body.role])),
  }),

  route({
    method: 'DELETE',
    path: '/users/:user_id/roles/:role_name',
    tag,
    summary: 'Take a role from a user',
    access: 'admin',
    params: fields({ user_id: Id, role_name: Role }),
    reply: UserView,
    async handle({ rag, user, params: { user_id, role_name } }) {
      if (user_id === user.id && role_name === ADMIN_ROLE)
        throw httpErrors.badRequest('You cannot stop being an admin');
      return toView(await changeRoles(rag.sql, user_id, (roles) => roles.filter((role) => role !== role_name)));
    },
  }),
];
