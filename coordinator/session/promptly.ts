import { systemRuntime } from '../../shared/runtime/runtime.js';

/** Drivers give up on a login after as little as a second, and an election can take longer. */
const PATIENCE_MS = 500;

/** For what would like the latest catalog, but has to work while the cluster does not answer. */
export function succeedsPromptly(work: Promise<void>): Promise<boolean> {
  return new Promise((resolve) => {
    const stopTimer = systemRuntime.after(PATIENCE_MS, () => resolve(false));
    const settle = (succeeded: boolean) => () => {
      stopTimer();
      resolve(succeeded);
    };
    work.then(settle(true), settle(false));
  });
}
