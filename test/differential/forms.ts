/**
 * The operators and functions that queries are made of, by the kind of their result. A hole such as `{text}` takes an
 * expression of that kind, and now and then one of another kind, to test coercions; `{text!}` never does.
 * `{same}` is one kind for the whole form, `{number}` and `{moment}` any of several, and `{a|b}` one of those words.
 *
 * Left out, as they are not deterministic: the clock, RAND, UUID, the session's functions and variables.
 * The last digit of LOG10 and the trigonometric functions may differ, so they stand only at the top of a select item.
 * Left out, as MariaDB's bugs that no restatement gets around: LOCATE and INSTR get ASCII or binary operands; ADDTIME
 * and SUBTIME get no text; STR_TO_DATE, DATE and TIMESTAMP get only days that exist; and regular expressions get no
 * case-sensitive uca1400 collation. docs/compatibility.md has an example of each.
 */
import type { Kind } from './schema.js';

const forms = (text: string) => text.trim().split(/\s*\n\s*|\s{2,}/);

const UNIT = '{DAY|MONTH|YEAR|WEEK|QUARTER|HOUR|MINUTE|SECOND}';
const COMPARISON = '{=|=|<>|<|<=|>|>=|<=>}';
const PATH = "{'$'|'$.a'|'$.b'|'$[0]'|'$[1]'|'$.a[2].b'|'$.c'}";
const DATE_TEXT = "{'2024-02-29'|'24-1-5 1:2:3'|'20231231'|19991231|'2001/09/09 01:46:40.5'}";
const COUNT = '{0|1|2|3|5|-1|NULL}';

/** Forms whose result is of the kind of `{same}`. */
export const CHOICES = forms(`
  COALESCE({same}, {same})  IFNULL({same}, {same})  NULLIF({same}, {same})  IF({condition}, {same}, {same})
  CASE WHEN {condition} THEN {same} WHEN {condition} THEN {same} END
  CASE {int} WHEN {int} THEN {same} ELSE {same} END
  GREATEST({same}, {same})  LEAST({same}, {same})
`);

export const CONDITIONS = forms(`
  ({same} ${COMPARISON} {same})  ({same} ${COMPARISON} {same})  ({same} ${COMPARISON} {same})
  ({number} ${COMPARISON} {number})  ({moment} ${COMPARISON} {moment})
  ({same} {BETWEEN|NOT BETWEEN} {same} AND {same})  ({same} {IN|NOT IN} ({same}, {same}, {same}))
  ({any} IS {NULL|NOT NULL})  ({condition} IS {TRUE|NOT TRUE|FALSE|NOT FALSE})  (({same} = {same}) IS UNKNOWN)
  ({condition} {AND|OR} {condition})  ({condition} {AND|OR|XOR} {condition})  (NOT {condition})
  ({text} {LIKE|NOT LIKE} {'a%'|'%b%'|'_'|'%'|'A_c'|'e'|'1%'|'a\\%'})  ({text} LIKE {text})
  (CONVERT({text} USING utf8mb4) REGEXP {'^a'|'[0-9]+'|'b$'|'a.?c'})  JSON_VALID({text})  JSON_CONTAINS({json!}, {json!})  JSON_EXISTS({json!}, ${PATH})
  (({same}, {int}) {=|<>|<|>=|<=>} ({same}, {int}))  (NVL2({any}, {same}, {same}) = {same})
  (FIELD({same}, {same}, {same}) {=|<|>} 1)  (INTERVAL({number}, 0, 2, 10) < 2)
  (({int!}, {dec!}) {IN|NOT IN} (({int!}, {dec!}), ({int!}, {dec!})))
`);

/** GREATEST or LEAST of two explicit collations, one of which a derived table's column may bring. */
export const CRASHES_MARIADB = /^(GREATEST|LEAST)\((?=.*COLLATE).*(COLLATE|\.c\d).*(COLLATE|\.c\d)/;

export const FORMS: Readonly<Record<Kind, readonly string[]>> = {
  int: forms(`
    ({int} {+|-|*} {int})  ({int} {+|-} {int})  ({number} DIV {number})  ({int} % {int})  (- {int})  ABS({int})  SIGN({number})
    ({int} {&|^|<<|>>} {int})  (~{int})  BIT_COUNT({int})  {FLOOR|CEILING}({dec})  ROUND({int}, {0|-1|-2|1})
    CAST({any} AS {SIGNED|UNSIGNED})  {condition}  {LENGTH|CHAR_LENGTH|BIT_LENGTH|ASCII|ORD|CRC32}({text})
    {LOCATE|INSTR}({bytes!}, {bytes!})  LOCATE(HEX({text}), HEX({text}), ${COUNT})  STRCMP({text}, {text})
    FIND_IN_SET({text}, {text})
    {YEAR|MONTH|DAY|QUARTER|DAYOFWEEK|DAYOFYEAR|WEEKDAY|WEEKOFYEAR|YEARWEEK|TO_DAYS|TO_SECONDS}({moment})
    WEEK({moment}, {0|1|2|3|4|5|6|7})  {HOUR|MINUTE|SECOND|MICROSECOND}({time})  {HOUR|MINUTE|SECOND}({datetime})
    EXTRACT({YEAR_MONTH|DAY_HOUR|HOUR_SECOND|DAY|YEAR} FROM {moment})  DATEDIFF({moment}, {moment})
    TIMESTAMPDIFF(${UNIT}, {moment}, {moment})  JSON_LENGTH({json!})  JSON_DEPTH({json!})
  `),
  dec: forms(`
    ({dec} {+|-|*} {dec})  ({dec} {+|-|*} {int})  ({int} / {int})  ({dec} / {dec})  ({dec} % {dec})  (- {dec})  ABS({dec})
    {ROUND|TRUNCATE}({dec}, {0|1|3|-1})  CAST({any} AS DECIMAL({10,2|4,1|30,6}))  TIME_TO_SEC({time})
    UNIX_TIMESTAMP({datetime!})
  `),
  real: forms(`
    ({real} {+|-|*|/} {number})  ({text!} {+|-|*} {number})  ({real} % {real})  (- {real})  ABS({real})  SQRT({number})
    {FLOOR|CEILING|ROUND}({real})  {ROUND|TRUNCATE}({real}, {1|-1})  CAST({any} AS DOUBLE)  POW({number}, {0|1|2})
  `),
  text: forms(`
    CONCAT({text}, {any})  CONCAT_WS({text}, {text}, {text})  {UPPER|LOWER|REVERSE|TRIM|LTRIM|RTRIM|QUOTE}({text})
    {LEFT|RIGHT|REPEAT}({text}, ${COUNT})  SUBSTRING({text}, {int})  SUBSTRING({text}, ${COUNT}, {int})
    SUBSTRING_INDEX({text}, {text}, ${COUNT})  REPLACE({text}, {text}, {text})  INSERT({text}, ${COUNT}, ${COUNT}, {text})
    {LPAD|RPAD}({text}, ${COUNT}, {text})  TRIM({LEADING|TRAILING|BOTH} {text} FROM {text})  SPACE(${COUNT})
    ELT({int}, {text}, {text})  MAKE_SET({int}, {text}, {text})  {HEX|MD5|SHA1|TO_BASE64}({text})  {HEX|BIN|OCT}({int})
    CONV({int}, 10, {2|16|36|-10})  FORMAT({number}, {0|2})  CAST({any} AS {CHAR|CHAR(3)})  {DAYNAME|MONTHNAME}({moment})
    (CONVERT({text} USING utf8mb4) COLLATE {utf8mb4_bin|utf8mb4_general_ci})  CONVERT({text} USING {latin1|utf8mb4})
    DATE_FORMAT({moment}, {'%Y-%m-%d'|'%e %b %y, %H:%i'|'%j %U %a'|'%T.%f'})  TIME_FORMAT({time}, '%H %i %s')
    REGEXP_REPLACE(CONVERT({text} USING utf8mb4), '[a1]', 'z')  REGEXP_SUBSTR(CONVERT({text} USING utf8mb4) COLLATE {utf8mb4_bin|utf8mb4_general_ci}, '[a-c]+')
    JSON_VALUE({json!}, ${PATH})  JSON_TYPE({json!})  JSON_UNQUOTE({json!})  JSON_QUOTE({text!})
  `),
  bytes: forms(`
    CAST({any} AS BINARY)  UNHEX(HEX({text}))  CONCAT({bytes}, {text})  {LEFT|RIGHT}({bytes}, ${COUNT})  REVERSE({bytes})
  `),
  date: forms(`
    DATE({datetime!})  CAST({datetime!} AS DATE)  DATE(${DATE_TEXT})  LAST_DAY({moment})  ({date!} {+|-} INTERVAL ${COUNT} {DAY|MONTH|YEAR|WEEK})
    MAKEDATE({2024|1999}, {int})  FROM_DAYS(730000 + ${COUNT})  STR_TO_DATE({'01/02/2024'|'31/12/1999'|'x'}, '%d/%m/%Y')
  `),
  datetime: forms(`
    ({datetime!} {+|-} INTERVAL {int} ${UNIT})  CAST({date!} AS {DATETIME|DATETIME(2)})  TIMESTAMP(${DATE_TEXT})
    {ADDTIME|SUBTIME}({datetime!}, {time!})  FROM_UNIXTIME({int})  CONVERT_TZ({datetime!}, '+00:00', {'+05:30'|'-08:00'})
  `),
  time: forms(`
    TIME({datetime})  CAST({time} AS TIME)  SEC_TO_TIME({int})  TIMEDIFF({time!}, {time!})  TIMEDIFF({datetime!}, {datetime!})
    {ADDTIME|SUBTIME}({time!}, {time!})  MAKETIME({int}, {0|30|60}, {0|59})
  `),
  json: forms(`
    JSON_EXTRACT({json!}, ${PATH})  JSON_ARRAY({any}, {json!})  JSON_OBJECT('a', {any})  JSON_KEYS({json!})
    {JSON_SET|JSON_INSERT|JSON_REPLACE|JSON_ARRAY_APPEND}({json!}, ${PATH}, {int})  JSON_REMOVE({json!}, {'$.a'|'$[0]'})
    {JSON_MERGE_PATCH|JSON_MERGE_PRESERVE}({json!}, {json!})  JSON_COMPACT({json!})
  `),
};

/** Doubles whose last digit may differ. */
export const INEXACT = forms(`
  {LN|LOG2|LOG10|EXP|ATAN|DEGREES|RADIANS}({number})  {SIN|COS}({real!})  POW({number}, {0.5|-1|3})
`);
