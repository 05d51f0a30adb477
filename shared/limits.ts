/** Every limit that a client can meet. docs/limits.md gives the error for each. */
const MiB = 1024 * 1024;

export const limits = {
  /** Default of `max_allowed_packet`: the largest command, and the largest value that a function builds. */
  defaultPacketBytes: 64 * MiB,
  maxPacketBytes: 1024 * MiB,
  /** Defaults of `max_connections`, `connect_timeout` and `max_prepared_stmt_count`, for each coordinator. */
  connections: 2000,
  loginMs: 10_000,
  preparedStatements: 100_000,
  loginPacketBytes: 128 * 1024,
  /** How long a client may take to read what has been sent to it. */
  slowReaderMsPerMiB: 60_000,
  /** How long a client's commands may go on after it has closed its side of the connection. */
  halfClosedMs: 2000,
  /** The text of prepared statements, long data and the rows of open cursors, together. */
  heldBytesPerConnection: 256 * MiB,
  rowsPerBulk: 4_000_000,
  valuesPerBulk: 8_000_000,
  parametersPerStatement: 65_535,
  namedLocksPerSession: 1024,
  lockNameBytes: 192,
  /** What the process list shows of a statement. */
  processListTextBytes: 4096,
  /** What the web console shows of one request. */
  consoleResults: 100,
  consoleRows: 1000,
  consoleCellChars: 16_384,
  consoleAnswerChars: 4 * MiB,
  warningsKept: 64,
  /** All the user variables of one session. */
  userVariableBytes: 256 * MiB,

  userNameChars: 128,
  hostNameChars: 255,
  /** Users and roles together. */
  accounts: 10_000,
  accountsPerStatement: 1000,
  grantsPerAccount: 10_000,
  loginMethodsPerUser: 8,

  /** Depth of a syntax tree. Chains of AND and OR are flat, and do not count. */
  nestingDepth: 256,
  /** Depth of subqueries, derived tables, common tables and views. */
  queryDepth: 63,
  /** SELECTs in one statement, counting those of a view or a common table at each mention. */
  queriesPerStatement: 4096,
  /** The definitions of views and common tables in one statement, counted at each mention. */
  expandedTokens: 500_000,
  tablesPerJoin: 61,
  /** In all the queries of a statement. It bounds the depth of a plan, and the time that ordering joins takes. */
  joinsPerStatement: 512,
  commonTablesPerClause: 64,
  tokensPerStatement: 4_000_000,
  /** In one stored program, counting the fields of its rows. */
  variablesPerProgram: 16_384,
  /** Stored programs that are running inside each other. */
  programDepth: 512,
  routineCommentBytes: 65_535,
  /** The lines of DBMS_OUTPUT in one session, when it has been enabled with no limit. */
  outputBufferBytes: 256 * MiB,
  /** Tokens other than the rows of a VALUES list, which alone are parsed in steps. */
  tokensOutsideRows: 1_000_000,
  /** Nodes that comparisons of rows may expand into. */
  rowComparisonNodes: 4_000_000,
  /** Nodes that a SELECT repeats by naming its own items in GROUP BY, HAVING and ORDER BY. */
  aliasedNodes: 200_000,
  /** Steps of a plan that the levels of a ROLLUP repeat. */
  rollupSteps: 4096,
  /** Characters that one LIKE may match and then give up, in search of another place for a `%` to end. */
  likeRetracedSteps: 20_000_000,
  /** Arrays and objects nest less deep than this, and a path has fewer steps. */
  jsonDepth: 32,
  /** The work of one JSON function on one row. Taking in a value costs ten steps, and looking at one, one. */
  jsonSteps: 20_000_000,
  regexChars: 16_384,
  regexNestingDepth: 100,
  /** The parts of a regular expression once its counted repeats are written out. */
  regexParts: 200_000,
  /** The work of one regular expression on one value. */
  regexSteps: 20_000_000,
  /** The format of DATE_FORMAT, TIME_FORMAT or STR_TO_DATE. */
  dateFormatChars: 65_535,
  /** Quoted strings in a row, which make one. */
  adjacentStrings: 65_535,
  identifierChars: 64,
  /** The stored definition of a table, with its comments, defaults and ENUM members. */
  tableDefinitionBytes: 4 * MiB,
  columnsPerTable: 1017,
  columnsPerResult: 4096,
  indexesPerTable: 64,
  columnsPerIndex: 32,
  /** Foreign keys and named CHECK constraints together. */
  constraintsPerTable: 1024,
  /** How many cascades may follow from each other. */
  cascadeDepth: 14,
  keyBytes: 3072,
  /** A UNIQUE key may be longer than others: enough for a few whole TEXT columns. */
  uniqueKeyBytes: 256 * 1024,
  rowBytes: 64 * MiB,
  /** One line of a file for LOAD DATA or `rookery import`. */
  fileLineBytes: 64 * MiB,
  separatorBytes: 32,

  /** The lengths of the words that a full-text index holds. They are disk format. */
  minWordChars: 3,
  maxWordChars: 84,
  /** The text of one row in one full-text index. */
  documentChars: 16 * MiB,
  /** The text of AGAINST. */
  searchChars: 65_536,
  searchWords: 4096,
  searchDepth: 32,
  /** The distinct words of the rows that query expansion starts from. */
  expandedWords: 16_384,
  /** The words that a search compares in looking for its phrases in one row. */
  phraseSteps: 50_000_000,

  vectorDimensions: 16_383,
  minM: 3,
  maxM: 200,
  maxEfSearch: 10_000,

  /** What one statement may hold on a coordinator in order to sort, group, join or remove duplicates. */
  queryMemoryBytes: 512 * MiB,
  /** What one transaction may write to one partition. */
  transactionBytes: 4096 * MiB,
  /** Its locks on single keys of one partition that are in memory, which those of spilled writes are not. */
  transactionKeys: 4_000_000,
  savepointsPerTransaction: 65_536,
  /** Each of an xid's gtrid and bqual. */
  xidPartBytes: 64,
  slicesPerTable: 2000,
  /** How long a statement looks for a partition's leader or quorum before it fails. */
  unavailableMs: 10_000,

  /** Of each process's HTTP port: open connections, and the time to send the headers and the whole request. */
  httpConnections: 1024,
  httpHeadersMs: 10_000,
  httpRequestMs: 600_000,
  /** A body that is not an upload, and the nesting of its JSON. */
  httpBodyBytes: 4 * MiB,
  httpJsonDepth: 128,
  httpPathPartChars: 1024,
  /** Failed logins to the RAG API within `failedLoginSeconds`: of one user from one address, and of either alone. */
  failedLoginsPerPair: 10,
  failedLogins: 100,
  failedLoginSeconds: 300,
  waitingLogins: 256,
  emailChars: 254,
  passwordChars: 1024,
  roleChars: 128,
  pathChars: 4096,
  sharesPerDocument: 1000,
  /** The ids in a request, and a page of the list. */
  documentsPerRequest: 10_000,
  queryChars: 8000,
  searchFilterValues: 1000,
  /** `top_k`, and the texts given to `/rerank` or `/generate`. */
  hitsPerSearch: 1000,
  /** Each of those texts. */
  sourceChars: 200_000,
  fusionK: 1_000_000,
  modelReplyBytes: 128 * MiB,

  /** The text of one document, in UTF-8. */
  documentTextBytes: 16 * MiB,
  /** The parts of a DOCX or PPTX file that hold text, once unpacked. */
  expandedFileBytes: 256 * MiB,
  chunksPerDocument: 50_000,
  /** All its chunks together, overlaps counted each time. */
  chunkCharsPerDocument: 48 * MiB,
  /** In characters, or in tokens. */
  minChunkSize: 8,
  maxChunkSize: 16_000,
  filesPerRequest: 1000,
  /** All the objects under a prefix, wanted or not. */
  objectsPerListing: 1_000_000,
  integrationsPerUser: 100,
  /** A SELECT whose result is ingested, or the condition on a table's rows. */
  ingestQueryChars: 100_000,
  ingestQuerySeconds: 3600,
  /** As JSON. Each chunk of the row has a copy. */
  rowMetadataBytes: 16 * 1024,
} as const;
