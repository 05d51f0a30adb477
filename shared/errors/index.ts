/** The error catalogue: every number, SQLSTATE and message shape is declared once, in the file for its topic. */

import { accountErrors } from './account.js';
import { connectionErrors } from './connection.js';
import { constraintErrors } from './constraint.js';
import { expressionErrors } from './expression.js';
import { fulltextErrors } from './fulltext.js';
import { generalErrors } from './general.js';
import { jsonErrors } from './json.js';
import { queryErrors } from './query.js';
import { routineErrors } from './routine.js';
import { schemaErrors } from './schema.js';
import { sequenceErrors } from './sequence.js';
import { sessionErrors } from './session.js';
import { syntaxErrors } from './syntax.js';
import { transactionErrors } from './transaction.js';
import { transferErrors } from './transfer.js';
import { triggerErrors } from './trigger.js';
import { valueErrors } from './value.js';
import { viewErrors } from './view.js';
import { windowErrors } from './window.js';
import { writeErrors } from './write.js';

export { type Diagnostics, type Level, SqlError } from './sql-error.js';

export const errors = {
  ...generalErrors,
  ...connectionErrors,
  ...accountErrors,
  ...syntaxErrors,
  ...valueErrors,
  ...expressionErrors,
  ...jsonErrors,
  ...fulltextErrors,
  ...queryErrors,
  ...viewErrors,
  ...routineErrors,
  ...triggerErrors,
  ...windowErrors,
  ...writeErrors,
  ...schemaErrors,
  ...constraintErrors,
  ...sequenceErrors,
  ...sessionErrors,
  ...transactionErrors,
  ...transferErrors,
};
