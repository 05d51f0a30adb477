/** Reads carry SQL values. In-process they pass as they are; these codecs pack them for the network. */
import { ReadRequest, ReadResponse } from '../../proto/partition.js';
import { decodeRows, decodeValues, encodeRows, encodeValues } from '../codec/value-codec.js';
import { type Level, SqlError } from '../errors/index.js';
import type { Page, PageRequest } from '../plan/page.js';
import type { Codec } from '../rpc/transport.js';

export interface ReadCall extends Omit<ReadRequest, keyof PageRequest> {
  readonly page: PageRequest;
}

export const readCallCodec: Codec<ReadCall> = {
  encode: ({ partition, table, mode, exclusive, ts, quietSpan, transaction, page }) =>
    ReadRequest.encode({
      partition,
      table,
      mode,
      exclusive,
      ts,
      quietSpan,
      transaction,
      ...page,
      parameters: encodeValues(page.parameters),
    }),
  decode(bytes) {
    const request = ReadRequest.decode(bytes);
    const { partition, table, mode, exclusive, ts, quietSpan, transaction, fragment, keys, ranges, limit, resume } =
      request;
    const page = { fragment, parameters: decodeValues(request.parameters), keys, ranges, limit, resume };
    return { partition, table, mode, exclusive, ts, quietSpan, transaction, page };
  },
};

export const pageCodec: Codec<Page> = {
  encode: ({ rows, next, warnings, warningCount }) =>
    ReadResponse.encode({
      rows: encodeRows(rows),
      next,
      warnings: warnings.map(({ level, condition: { code, sqlState, message } }) => ({
        level,
        code,
        sqlState,
        message,
      })),
      warningCount,
    }),
  decode(bytes) {
    const { rows, next, warnings, warningCount } = ReadResponse.decode(bytes);
    return {
      rows: decodeRows(rows),
      next,
      warnings: warnings.map(({ level, code, sqlState, message }) => ({
        level: level as Level,
        condition: new SqlError(code, sqlState, message),
      })),
      warningCount,
    };
  },
};
