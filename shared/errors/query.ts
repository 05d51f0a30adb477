import { defineError } from './sql-error.js';

export const queryErrors = {};
