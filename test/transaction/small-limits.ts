/** Loaded into a server with `--import`, so that a test can reach the limits on a transaction in a moment. */
import { limits } from '../../shared/limits.js';

Object.assign(limits, { transactionBytes: 48 * 1024 * 1024, transactionKeys: 100_000 });
