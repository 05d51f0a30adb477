/** Clients of the bank, and random faults to run them under. */
import { transactionSizes } from '../../datanode/transaction/open-transaction.js';
import { ACCOUNTS, type Bank, STYLES } from './bank.js';
import type { SimulatedCluster } from './cluster.js';

transactionSizes.memory.intents = 200;
transactionSizes.entry.intents = 100;

function faultsOf(cluster: SimulatedCluster): (() => void)[] {
  const { world, nodes } = cluster;
  const { network } = world;
  const anyMachine = () => world.pick(cluster.machines);
  return [
    () => cluster.bounce(anyMachine(), world.delay(4000)),
    () => cluster.bounce(world.pick(nodes), world.delay(4000)),
    () => {
      for (const machine of cluster.machines) if (world.chance(0.7)) cluster.bounce(machine, world.delay(1000));
    },
    () => anyMachine().pause(world.integer(10, 6000)),
    () => network.isolate(anyMachine().address),
    () => network.cut(anyMachine().address, anyMachine().address),
    () => network.heal(),
    () => network.heal(),
    () => {
      network.loss = world.pick([0, 0, 0.01, 0.1]);
      network.duplication = world.pick([0, 0.1]);
      network.maxDelayMs = world.pick([2, 20, 200]);
    },
    () => {
      world.pick(nodes).maxSyncMs = world.pick([2, 50, 300]);
    },
  ];
}

/** Runs clients and faults until `isOver`, and then mends everything and checks that the bank has settled. */
export async function weather(cluster: SimulatedCluster, bank: Bank, faultPauseMs: number, isOver: () => boolean) {
  const { world } = cluster;
  const repeat = async (pauseMs: number, action: () => unknown) => {
    while (!isOver()) {
      await action();
      await world.run(world.random() * pauseMs);
    }
  };
  const transfer = () => {
    const style = world.pick(STYLES.filter((each) => each !== 'large' || world.chance(0.05)));
    const [from, to] = [world.integer(0, ACCOUNTS - 1), world.integer(0, ACCOUNTS - 1)];
    const coordinator = world.pick(cluster.coordinators);
    return coordinator.connection && bank.transfer(coordinator, style, from, world.chance(0.2) ? from : to);
  };
  const faults = faultsOf(cluster);
  const clients = Promise.all([
    ...Array.from({ length: 4 }, () => repeat(300, transfer)),
    repeat(1000, () => bank.audit(world.pick(cluster.coordinators))),
  ]);
  clients.catch(world.fail);
  await repeat(faultPauseMs, () => world.pick(faults)());

  Object.assign(world.network, { loss: 0, duplication: 0, maxDelayMs: 2 }).heal();
  for (const node of cluster.nodes) node.maxSyncMs = 10;
  await world.settle(clients, 60_000);
  await cluster.ready();
  await bank.expectSettled();
  const count = (fate) => bank.transfers.filter((each) => each.fate === fate).length;
  return { committed: count('committed'), refused: count('refused'), unknown: count('unknown'), audits: bank.audits };
}
