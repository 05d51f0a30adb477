import type { Route } from '../route.js';
import { documentRoutes } from './documents.js';
import { generationRoutes } from './generation.js';
import { ingestDirectoryRoutes } from './ingest-directories.js';
import { searchRoutes } from './search.js';
import { serviceRoutes } from './service.js';
import { userRoutes } from './users.js';

/** In the order of /docs. */
export const ROUTES: readonly Route[] = [
  ...userRoutes,
  ...ingestDirectoryRoutes,
  ...documentRoutes,
  ...searchRoutes,
  ...generationRoutes,
  ...serviceRoutes,
];
