import { defineError } from './sql-error.js';

export const sequenceErrors = {
  optionTwice: defineError(1225, 'HY000', (option: string) => `Option '${option}' used twice in statement`),
  sequenceRanOut: defineError(4084, 'HY000', (name: string) => `Sequence '${name}' has run out`),
  sequenceOutOfRange: defineError(
    4085,
    'HY000',
    (name: string) => `Sequence '${name}' has out of range value for options`,
  ),
  notASequence: defineError(4089, '42S02', (name: string) => `'${name}' is not a SEQUENCE`),
  droppedIsNoSequence: defineError(4090, '42S02', (name: string) => `'${name}' is not a SEQUENCE`),
  unknownSequence: defineError(4091, '42S02', (name: string) => `Unknown SEQUENCE: '${name}'`),
};
