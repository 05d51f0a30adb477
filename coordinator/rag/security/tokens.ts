/** Bearer tokens. One only says who its holder is: roles, and whether the user still exists, are read at each request. */
import { errors as joseErrors, jwtVerify, SignJWT } from 'jose';
import { httpErrors } from '../../http/errors.js';
import type { Rag } from '../context.js';
import { findUser, type User } from '../store/users.js';

const ALGORITHM = 'HS256';
const INVALID = 'Could not validate credentials';

/** Ids are never used again, so `uid` keeps a deleted user's token from serving whoever gets the address next. */
export function issueToken({ keys, settings }: Rag, { id, email }: User): Promise<string> {
  return new SignJWT({ uid: id })
    .setProtectedHeader({ alg: ALGORITHM, typ: 'JWT' })
    .setSubject(email)
    .setExpirationTime(`${settings.tokenMinutes}m`)
    .sign(keys.signing);
}

/** The user that an `Authorization` header stands for. Throws a 401. */
export async function authenticate({ keys, sql }: Rag, authorization = ''): Promise<User> {
  const [, token] = /^bearer +(\S+)$/i.exec(authorization) ?? [];
  if (!token)
    throw httpErrors.unauthorized('Not authenticated: send "Authorization: Bearer <token>", from POST /token');
  const { payload } = await jwtVerify(token, keys.signing, { algorithms: [ALGORITHM], requiredClaims: ['exp'] }).catch(
    (error: unknown) => {
      throw httpErrors.unauthorized(error instanceof joseErrors.JWTExpired ? 'The token has expired' : INVALID);
    },
  );
  const user = Number.isSafeInteger(payload.uid) ? await findUser(sql, payload.uid as number) : undefined;
  if (!user || user.email !== payload.sub) throw httpErrors.unauthorized(INVALID);
  return user;
}
