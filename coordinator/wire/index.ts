/**
 * The MariaDB client/server protocol.
 *
 * A connection is a sequence of packets, each a 3-byte length, a sequence number and a payload. The server greets,
 * the client logs in, and from then on the client sends commands and the server answers each in order:
 *
 *     client                          server
 *     COM_QUERY "SELECT id FROM t" →
 *                                   ← column count, a definition per column, a packet per row, end of rows
 *     COM_STMT_PREPARE "… id = ?"  →
 *     COM_STMT_EXECUTE -1, 7       →  (sent without waiting: -1 is "the statement just prepared")
 *                                   ← statement id and definitions
 *                                   ← column count, rows in binary form, end of rows
 *
 * Bytes come in through `channel` and `packet-splitter`. `connection` runs a client's `login` and its `commands`,
 * `statements` and `parameters` keep and decode what is prepared, and `responder` turns results into packets with the
 * help of `result-format`. SQL text stays bytes all the way, because drivers put raw vectors inside string literals.
 *
 * Guarantees: a connection runs one command at a time. What it holds in memory is bounded in both directions, since
 * it stops reading while it is behind and stops its query while the client is. Whatever a client sends costs at most
 * its own connection.
 *
 * Not offered in the handshake, so that clients do without: compression and query attributes.
 */

export { WireServer } from './server.js';
export { WireStatistics } from './statistics.js';
export { type TlsOptions, tlsIdentity } from './tls.js';
