/** Loaded into a server with `--import`. */
import { limits } from '../../shared/limits.js';

Object.assign(limits, JSON.parse(process.env.LOWERED_LIMITS));
