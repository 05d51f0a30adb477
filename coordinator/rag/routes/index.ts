import type { Route } from '../route.js';
import { documentRoutes } from './documents.js';
import { generationRoutes } from './generation.js';
import { ingestDirectoryRoutes } from './ingest-directories.js';
import { ingestionRoutes } from './ingestion.js';
import { integrationRoutes } from './integrations.js';
import { orchestrationRoutes } from './orchestration.js';
import { searchRoutes } from './search.js';
import { serviceRoutes } from './service.js';
import { sqlIngestionRoutes } from './sql-ingestion.js';
import { userRoutes } from './users.js';

/** In the order of /docs. */
export const ROUTES: readonly Route[] = [
  ...userRoutes,
  ...ingestDirectoryRoutes,
  ...ingestionRoutes,
  ...orchestrationRoutes,
  ...sqlIngestionRoutes,
  ...integrationRoutes,
  ...documentRoutes,
  ...searchRoutes,
  ...generationRoutes,
  ...serviceRoutes,
];
