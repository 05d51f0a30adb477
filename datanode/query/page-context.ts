import type { Level, SqlError } from '../../shared/errors/index.js';
import type { EvalContext } from '../../shared/expression/index.js';
import { limits } from '../../shared/limits.js';
import type { Page } from '../../shared/plan/page.js';
import type { Row, Value } from '../../shared/values/types.js';

/** What expressions see while one page is made. Their warnings travel with it. */
export class PageContext implements EvalContext {
  private readonly warnings: Page['warnings'][number][] = [];
  private warningCount = 0;

  constructor(readonly parameters: readonly Value[]) {}

  warn(condition: SqlError, level: Level = 'Warning'): void {
    if (this.warningCount++ < limits.warningsKept) this.warnings.push({ level, condition });
  }

  page(rows: Row[], next: string): Page {
    return { rows, next, warnings: this.warnings, warningCount: this.warningCount };
  }
}
