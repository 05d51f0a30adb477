import { partitionMethods } from '../../shared/cluster/methods.js';
import type { Endpoint } from '../../shared/rpc/transport.js';
import type { Replica } from './replica.js';

const DONE = {};
const done = () => DONE;

/** Routes each partition call to its replica. `replicaOf` refuses if the node has none. */
export function servePartitions(endpoint: Endpoint, replicaOf: (partition: number) => Replica): void {
  const methods = partitionMethods;
  const leaderOf = ({ partition }: { partition: number }) => replicaOf(partition).office.leading();

  endpoint.handle(methods.read, (call, cancellation) => replicaOf(call.partition).read(call, cancellation));
  endpoint.handle(methods.catalog, (request) => replicaOf(request.partition).readCatalog(request));
  endpoint.handle(methods.stored, (request) => replicaOf(request.partition).readStored(request));
  endpoint.handle(methods.safeIndex, async ({ partition, ts }) => ({
    index: await replicaOf(partition).safeIndex(ts),
  }));
  endpoint.handle(methods.lock, (request, cancellation) => leaderOf(request).lock(request, cancellation));
  endpoint.handle(methods.write, (request, cancellation) => leaderOf(request).write(request, cancellation));

  endpoint.handle(methods.undo, (request) => {
    const { transactions } = leaderOf(request);
    transactions.undo(transactions.enter(request.transaction!), request.first, request.last);
    return DONE;
  });
  endpoint.handle(methods.keepAlive, (request) => {
    const { transactions, branches } = leaderOf(request);
    for (const id of request.transactions) {
      const transaction = transactions.byId.get(id);
      if (transaction?.state === 'open') transaction.idleTicks = 0;
    }
    branches.hear(request);
    return DONE;
  });

  endpoint.handle(methods.prepare, (request) => {
    const { transactions, committer } = leaderOf(request);
    return committer.prepare(transactions.enter(request.transaction!), request).then(done);
  });
  endpoint.handle(methods.commit, (request) => {
    const { transactions, committer } = leaderOf(request);
    return committer.commit(transactions.enter(request.transaction!), request.secondaries).then(done);
  });
  endpoint.handle(methods.rollback, (request) => {
    const { leadership, transactions, committer } = leaderOf(request);
    leadership.checkLive();
    const { id, attempt } = request.transaction!;
    const transaction = transactions.byId.get(id);
    return transaction && transaction.attempt <= attempt ? committer.rollback(transaction).then(done) : DONE;
  });
  endpoint.handle(methods.resolve, async (request) => {
    const { leadership, committer } = leaderOf(request);
    await committer.resolve(request.resolve!);
    if (!request.tellsHeirs) leadership.checkLive();
    return DONE;
  });
  endpoint.handle(methods.branches, async (request) => ({ branches: await leaderOf(request).branches.list() }));
  endpoint.handle(methods.finishBranch, async (request) => ({
    outcomes: [await leaderOf(request).branches.finish(request)],
  }));
  endpoint.handle(methods.outcome, async (request) => ({
    outcomes: await leaderOf(request).committer.outcomes(request.transactions, request.insistence),
  }));
}
