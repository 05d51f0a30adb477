import { readFileSync } from 'node:fs';

/** Relative to the built file, `dist/cli/version.js`. */
const PACKAGE_FILE = new URL('../../package.json', import.meta.url);

export const VERSION: string = JSON.parse(readFileSync(PACKAGE_FILE, 'utf8')).version;
