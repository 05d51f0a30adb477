import { Counter, Histogram } from '../shared/metrics/instruments.js';

/** What the coordinator in this process counts. */
export const meters = {
  statements: new Histogram('rookery_statement_seconds', 'How long statements took, by kind.', 'kind'),
  failures: new Counter('rookery_statement_errors_total', 'Statements that failed, by error number.', 'code'),
  slowStatements: new Counter('rookery_slow_statements_total', 'Statements that took longer than long_query_time.'),
  retries: new Counter('rookery_statement_retries_total', 'Statements that were run again, unseen by their client.'),
  ingested: new Counter('rookery_ingestion_items_total', 'Files and rows that the RAG API has dealt with.', 'outcome'),
};
