/** The rows of COM_STMT_BULK_EXECUTE. */
import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import { Pacer } from '../../shared/runtime/pacer.js';
import type { BulkParameter } from '../session/api.js';
import type { PacketReader } from './packet-reader.js';
import { NULL_PARAMETER, type ParameterDecoder, type StringParameters } from './parameters.js';

export const BulkFlag = { unitResults: 64, typesFollow: 128 } as const;

const VALUE_FOLLOWS = 0;
/** What the other indicators stand for, from 1 up. */
const INDICATED: readonly BulkParameter[] = [NULL_PARAMETER, 'default', 'ignore'];
const ROWS_BETWEEN_CLOCK_READS = 64;

/** Reads to the end of the packet, pausing for other connections. There must be at least one parameter. */
export async function readBulkRows(
  reader: PacketReader,
  decoders: readonly ParameterDecoder[],
  strings: StringParameters,
): Promise<BulkParameter[][]> {
  const readParameter = (decode: ParameterDecoder): BulkParameter => {
    const indicator = reader.byte();
    const parameter = indicator === VALUE_FOLLOWS ? decode(reader, strings) : INDICATED[indicator - 1];
    if (!parameter) throw errors.malformedPacket();
    return parameter;
  };
  const maxRows = Math.min(limits.rowsPerBulk, limits.valuesPerBulk / decoders.length);
  const rows: BulkParameter[][] = [];
  const pacer = new Pacer();
  do {
    if (rows.push(decoders.map(readParameter)) > maxRows) {
      throw errors.outOfResources(
        `a bulk command may carry ${limits.rowsPerBulk} rows and ${limits.valuesPerBulk} values; send smaller batches`,
      );
    }
    if (rows.length % ROWS_BETWEEN_CLOCK_READS === 0 && pacer.due()) await pacer.rest();
  } while (!reader.atEnd);
  return rows;
}
