import { defineError } from './sql-error.js';

export const valueErrors = {};
