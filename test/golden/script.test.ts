import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { isOrdered, parseSteps } from './script.js';

describe('a golden script', () => {
  it('is split into statements, with their sessions and directives', () => {
    const text = [
      '-- @types on',
      '-- A remark.',
      '-- @waits',
      '/* B */ SELECT',
      '1;',
      '-- @resume B',
      'DELIMITER //',
      'DO 1; DO 2//',
    ];
    const steps = parseSteps(text.join('\n'), 'x.sql');
    assert.deepEqual(
      steps.map(({ kind, session, sql, line, directives = [] }) => [kind, session, sql, line, ...directives]),
      [
        ['statement', 'B', 'SELECT\n1', 4, 'types', 'waits'],
        ['resume', 'B', undefined, 6],
        ['statement', 'A', 'DO 1; DO 2', 8, 'types'],
      ],
    );
  });

  it('is refused with a misspelt directive or an unfinished statement', () => {
    assert.throws(() => parseSteps('-- @wait\nDO 1;', 'x.sql'), /x.sql:1: unknown directive/);
    assert.throws(() => parseSteps('DO 1', 'x.sql'), /does not end/);
  });

  it('compares the order of rows only where SQL promises one', () => {
    const statements = [
      'SELECT a FROM t ORDER BY a;',
      'SHOW TABLES;',
      "SELECT 'ORDER BY';",
      'SELECT GROUP_CONCAT((a) ORDER BY a);',
    ];
    assert.deepEqual(parseSteps(statements.join('\n'), 'x.sql').map(isOrdered), [true, true, false, false]);
  });
});
