/** Binds JSON_TABLE, whose document may come from the tables before it. */
import { DEFAULT_COLLATION } from '../../../shared/collation/index.js';
import { errors } from '../../../shared/errors/index.js';
import { toText } from '../../../shared/expression/functions/json/operands.js';
import { column } from '../../../shared/expression/index.js';
import { pathError } from '../../../shared/json/faults.js';
import { type Path, parsePath } from '../../../shared/json/path.js';
import { JsonFault } from '../../../shared/json/scanner.js';
import type { TableColumn, TableLevel } from '../../../shared/json/table.js';
import { limits } from '../../../shared/limits.js';
import { INT } from '../../../shared/values/type-facts.js';
import { columnType } from '../../ddl/column-types.js';
import type { JsonColumn, JsonLevel, JsonTable } from '../../parser/json-table.js';
import { bindExpression } from '../expression/index.js';
import type { JsonTableNode } from '../plan.js';
import { sourceScope } from './names.js';
import type { Nesting } from './nesting.js';
import { madeColumn, Source } from './source.js';

const STRICT_DEFINITIONS = { settings: { strict: true }, warn() {} };

function pathOf(text: string): Path {
  try {
    return parsePath(text);
  } catch (thrown) {
    throw thrown instanceof JsonFault ? pathError(thrown, 2, 'JSON_TABLE') : thrown;
  }
}

function bindColumn(written: JsonColumn, slot: number): TableColumn {
  const { name } = written;
  if (written.kind === 'ordinality') return { name, type: INT, slot, source: written };
  const { kind, onEmpty, onError } = written;
  const type = columnType(written, DEFAULT_COLLATION, STRICT_DEFINITIONS);
  return { name, type, slot, source: { kind, path: pathOf(written.path), onEmpty, onError } };
}

/** Adds the columns to `all`, in the order written. */
function bindLevel(written: JsonLevel, all: TableColumn[]): TableLevel {
  const columns: TableColumn[] = [];
  const nested: TableLevel[] = [];
  for (const each of written.columns) {
    if (each.kind === 'level') {
      nested.push(bindLevel(each, all));
      continue;
    }
    if (all.length === limits.columnsPerTable) throw errors.tooManyColumns();
    if (all.some(({ name }) => name.toLowerCase() === each.name.toLowerCase())) throw errors.duplicateColumn(each.name);
    columns.push(bindColumn(each, all.length));
    all.push(columns.at(-1)!);
  }
  return { path: pathOf(written.path), columns, nested };
}

/** The source has the table's own columns. In the rows of its node, they follow those of `before`. */
export function jsonTableSource(from: JsonTable, before: Source, nesting: Nesting): Source {
  const { alias } = from;
  const document = bindExpression(from.document, sourceScope(before, nesting, 'JSON_TABLE'));
  const all: TableColumn[] = [];
  const level = bindLevel(from.level, all);
  const place = { database: '', table: '', tableAlias: alias };
  const columns = all.map(({ name, type, slot }) => madeColumn(column(slot, type, true), name, place));
  const node: JsonTableNode = {
    kind: 'jsonTable',
    input: before.node,
    inputWidth: before.columns.length,
    document: toText(document, nesting.context.settings),
    alias,
    level,
    columns: all,
  };
  return Source.ofTable(node, columns, alias);
}
