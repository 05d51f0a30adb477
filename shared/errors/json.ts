import { defineError } from './sql-error.js';

function inArgument(problem: string): (argument: number, name: string) => string {
  return (argument, name) => `${problem} in argument ${argument} to function '${name}'`;
}

function atPosition(problem: string): (argument: number, name: string, position: number) => string {
  return (argument, name, position) => `${inArgument(problem)(argument, name)} at position ${position}`;
}

function tooDeep(what: string): (limit: number, argument: number, name: string, position: number) => string {
  return (limit, ...place) => atPosition(`Limit of ${limit} on JSON ${what} depth is reached`)(...place);
}

/** Those that name an argument are warnings, which a strict write turns into errors. */
export const jsonErrors = {
  jsonBrokenString: defineError(4035, 'HY000', atPosition('Broken JSON string')),
  jsonBadCharacter: defineError(4036, 'HY000', atPosition('Character disallowed in JSON')),
  jsonEndsEarly: defineError(4037, 'HY000', inArgument('Unexpected end of JSON text')),
  jsonSyntax: defineError(4038, 'HY000', atPosition('Syntax error in JSON text')),
  jsonTooDeep: defineError(4040, 'HY000', tooDeep('nested structures')),
  jsonPathEndsEarly: defineError(4041, 'HY000', inArgument('Unexpected end of JSON path')),
  jsonPathSyntax: defineError(4042, 'HY000', atPosition('Syntax error in JSON path')),
  jsonPathTooDeep: defineError(4043, 'HY000', tooDeep('path')),
  jsonPathIsWild: defineError(4044, 'HY000', inArgument('Wildcards or range in JSON path not allowed')),
  jsonOneOrAll: defineError(
    4046,
    'HY000',
    (name: string) => `Argument 2 to function '${name}' must be "one" or "all".`,
  ),
  jsonTableEmpty: defineError(
    4176,
    'HY000',
    (column: string, table: string) => `Field '${column}' can't be set for JSON_TABLE '${table}'.`,
  ),
  jsonTableNeedsAlias: defineError(4177, 'HY000', () => 'Every table function must have an alias.'),
  jsonTableNotScalar: defineError(
    4178,
    'HY000',
    (column: string, table: string) =>
      `Can't store an array or an object in the scalar column '${column}' of JSON_TABLE '${table}'.`,
  ),
  jsonTableAmbiguous: defineError(
    4179,
    'HY000',
    (column: string, table: string) =>
      `Can't store multiple matches of the path in the column '${column}' of JSON_TABLE '${table}'.`,
  ),
  invalidSchemaValue: defineError(4193, 'HY000', (keyword: string) => `Invalid value for keyword ${keyword}`),
  unsupportedSchemaKeyword: defineError(4194, 'HY000', (keyword: string) => `${keyword} keyword is not supported`),
  jsonPathIsRoot: defineError(
    4051,
    'HY000',
    (argument: number, name: string) => `${inArgument("Path expression '$' is not allowed")(argument, name)}.`,
  ),
};
