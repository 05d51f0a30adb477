import { errors } from '../../shared/errors/index.js';
import { convert } from '../../shared/expression/index.js';
import { BIGINT } from '../../shared/values/type-facts.js';
import type { Kill } from '../parser/index.js';
import type { Completion } from './api.js';
import { evaluateAlone } from './evaluate.js';
import type { Execution } from './execution.js';
import type { KillTarget } from './peers/processes.js';
import { succeedsPromptly } from './promptly.js';

export async function runKill({ scope, target }: Kill, execution: Execution): Promise<Completion> {
  await succeedsPromptly(execution.cluster.refreshCatalog());
  const { state, login, authority, cancellation } = execution;
  const owner = authority.has('CONNECTION ADMIN') ? undefined : (state.identity.definer ?? login).user;
  const resolved = await resolve(target, execution);
  if (scope === 'connection' && resolved.by === 'connection' && resolved.id === login.connectionId) {
    // The client is told why before its connection is closed.
    state.released = true;
    throw errors.connectionKilled();
  }
  const killed = await state.server.processes.kill({ scope, target: resolved, owner }, cancellation);
  cancellation.throwIfCancelled();
  return { affectedRows: resolved.by === 'user' ? killed : 0, insertId: 0, info: '' };
}

async function resolve(target: Kill['target'], execution: Execution): Promise<KillTarget> {
  if (target.by !== 'user') {
    const { value } = await evaluateAlone(target.id, 'KILL', execution, (id) => convert(id, BIGINT));
    return { by: target.by, id: Number(value) };
  }
  const { user, host = '%' } = target.account.kind === 'named' ? target.account : execution.login;
  return { by: 'user', user, host, except: execution.connectionId };
}
