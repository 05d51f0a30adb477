/** The parts that statements about accounts share: names, passwords and options. */
import { getCharset } from '../../shared/collation/index.js';
import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import type {
  AccountReference,
  Credential,
  Identification,
  RoleChoice,
  UserOptions,
  UserSpecification,
} from './account-ast.js';
import type { Cursor } from './cursor.js';
import { Token } from './tokens.js';

type Options = { -readonly [Name in keyof UserOptions]: UserOptions[Name] };

export const CURRENT_USER: AccountReference = { kind: 'currentUser' };

const MAX_COUNT = 2 ** 31 - 1;
const MAX_STATEMENT_SECONDS = 31_536_000;
const CERTIFICATE_RULES = new Map(['X509', 'CIPHER', 'ISSUER', 'SUBJECT'].map((word) => [word, `REQUIRE ${word}`]));

export function accountReference(cursor: Cursor): AccountReference {
  if (acceptFunction(cursor, 'CURRENT_USER')) return CURRENT_USER;
  if (acceptFunction(cursor, 'CURRENT_ROLE')) return { kind: 'currentRole' };
  const user = checked(cursor.identifierOrString(), 'user name', limits.userNameChars);
  if (cursor.kind !== Token.userVariable) return { kind: 'named', user, host: undefined };
  const host = checked(cursor.userVariableName(), 'host name', limits.hostNameChars);
  return { kind: 'named', user, host: host.toLowerCase() || '%' };
}

/** A list of accounts or privileges. */
export function boundedList<Item>(cursor: Cursor, item: (cursor: Cursor) => Item): Item[] {
  let count = 0;
  return cursor.list(() => {
    if (++count <= limits.accountsPerStatement) return item(cursor);
    throw errors.outOfResources(`a list of accounts or privileges may have ${limits.accountsPerStatement} items`);
  });
}

export function roleName(cursor: Cursor): string {
  return checked(cursor.identifierOrString(), 'user name', limits.userNameChars);
}

export function roleChoice(cursor: Cursor): RoleChoice {
  if (acceptFunction(cursor, 'CURRENT_ROLE')) return { kind: 'currentRole' };
  const name = roleName(cursor);
  return name.toUpperCase() === 'NONE' ? undefined : name;
}

function acceptFunction(cursor: Cursor, name: string): boolean {
  if (!cursor.accept(name)) return false;
  cursor.acceptPhrase('(', ')');
  return true;
}

function checked(name: string, what: string, maxChars: number): string {
  if (name.length > maxChars) throw errors.accountNameTooLong(name, what, maxChars);
  if (name.includes('\0')) throw errors.invalidCharacters('utf8mb3', name.replaceAll('\0', '\\x00'));
  return name;
}

export function userSpecification(cursor: Cursor): UserSpecification {
  const account = accountReference(cursor);
  if (!cursor.accept('IDENTIFIED')) return { account, identifiedBy: undefined };
  if (cursor.accept('BY')) {
    const given = cursor.accept('PASSWORD') ? stored(cursor) : password(cursor);
    return { account, identifiedBy: [{ plugin: 'mysql_native_password', credential: given }] };
  }
  cursor.expectAny('VIA', 'WITH');
  const identifiedBy = [identification(cursor)];
  while (cursor.accept('OR')) identifiedBy.push(identification(cursor));
  if (identifiedBy.length > limits.loginMethodsPerUser)
    throw errors.outOfResources(`a user may have at most ${limits.loginMethodsPerUser} login methods`);
  return { account, identifiedBy };
}

function identification(cursor: Cursor): Identification {
  const plugin = cursor.identifierOrString().toLowerCase();
  return { plugin, credential: cursor.acceptAny('USING', 'AS') ? credential(cursor) : { kind: 'stored', stored: '' } };
}

/** `PASSWORD('secret')`, or a hash in quotes. */
export function credential(cursor: Cursor): Credential {
  if (cursor.is('OLD_PASSWORD')) throw errors.notSupported('logging in with OLD_PASSWORD');
  return cursor.accept('PASSWORD') ? cursor.parenthesized(password) : stored(cursor);
}

/** A client proves the bytes that it typed, so those are what count. */
function password(cursor: Cursor): Credential {
  return { kind: 'password', password: getCharset(cursor.tokens.dialect.clientCharset).encode(cursor.string()) };
}

function stored(cursor: Cursor): Credential {
  return { kind: 'stored', stored: cursor.string() };
}

/** What may end CREATE USER and ALTER USER. */
export function userOptions(cursor: Cursor): UserOptions {
  const options: Options = requireClause(cursor);
  if (cursor.accept('WITH')) {
    if (!resourceLimit(cursor, options)) throw cursor.error();
    while (resourceLimit(cursor, options));
  }
  for (;;) {
    if (cursor.accept('ACCOUNT')) options.locked = cursor.expectAny('LOCK', 'UNLOCK') === 'LOCK';
    else if (cursor.acceptPhrase('PASSWORD', 'EXPIRE')) {
      const when = cursor.acceptAny('NEVER', 'DEFAULT');
      if (!when) throw errors.notSupported('passwords that expire');
      options.passwordNeverExpires = when === 'NEVER';
    } else return options;
  }
}

export function requireClause(cursor: Cursor): Options {
  if (!cursor.accept('REQUIRE')) return {};
  cursor.refuse(CERTIFICATE_RULES);
  return { requiresTls: cursor.expectAny('SSL', 'NONE') === 'SSL' };
}

/** Reads one into `options`, if one is here. */
export function resourceLimit(cursor: Cursor, options: Options): boolean {
  if (cursor.accept('MAX_USER_CONNECTIONS')) {
    const sign = cursor.accept('-') ? -1 : 1;
    options.maxConnections = sign * Math.min(cursor.integer(), MAX_COUNT);
  } else if (cursor.accept('MAX_STATEMENT_TIME')) {
    if (!cursor.atInteger() && cursor.kind !== Token.number) throw cursor.error();
    options.maxStatementSeconds = Math.min(Number(String(cursor.literal().value)), MAX_STATEMENT_SECONDS);
  } else {
    const hourly = cursor.acceptAny('MAX_QUERIES_PER_HOUR', 'MAX_UPDATES_PER_HOUR', 'MAX_CONNECTIONS_PER_HOUR');
    if (!hourly) return false;
    if (cursor.integer() !== 0) throw errors.notSupported(hourly);
  }
  return true;
}
