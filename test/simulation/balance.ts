/** What a cluster must look like once its balancer has come to rest. */
import assert from 'node:assert/strict';
import { isDeepStrictEqual } from 'node:util';
import { HASH_SPACE, isLive } from '../../shared/cluster/partition-map.js';
import { isPresent } from '../../shared/cluster/placement.js';
import type { SimulatedCluster } from './cluster.js';

const REST_MS = 4000;

export function memberOn(cluster: SimulatedCluster, { address }) {
  return cluster.topology.members.filter(isPresent).find((member) => member.address === address);
}

/** Waits until nothing has changed for a while, no order is open, and the nodes hold exactly what the topology says. */
export async function comeToRest(cluster: SimulatedCluster, limitMs = 180_000): Promise<void> {
  const { world } = cluster;
  let last = { version: 0, at: world.now };
  const isAtRest = () => {
    const { topology } = cluster;
    if (topology?.version !== last.version) last = { version: topology?.version, at: world.now };
    if (!topology || world.now - last.at < REST_MS) return false;
    const placedOn = (id) =>
      topology.placements.filter(({ replicas }) => replicas.includes(id)).map(({ partition }) => partition);
    return (
      topology.placements.every(({ wanted, heirs }) => wanted.length === 0 && heirs.length === 0) &&
      topology.members.filter(isPresent).length === cluster.nodes.length &&
      cluster.nodes.every((node) => isDeepStrictEqual(cluster.replicasOn(node), placedOn(memberOn(cluster, node)?.id)))
    );
  };
  await world.until(isAtRest, limitMs, 'the balancer to come to rest').catch((error) => {
    const held = cluster.nodes.map((node) => `${node.address}: ${cluster.replicasOn(node)}`);
    throw new Error(`${error.message}\n${JSON.stringify(cluster.topology)}\n${held.join('\n')}`);
  });
}

/** Each hash has one partition of three replicas, and no node holds more than one partition's worth above another. */
export function expectEven(cluster: SimulatedCluster): void {
  const live = cluster.topology.placements.filter(isLive).sort((a, b) => a.firstHash - b.firstHash);
  assert.deepEqual(live.map(({ firstHash }) => firstHash).concat(HASH_SPACE), [
    0,
    ...live.map(({ endHash }) => endHash),
  ]);
  for (const { replicas } of cluster.topology.placements) assert.equal(new Set(replicas).size, 3);
  const sizeOf = ({ firstHash, endHash }) => (endHash - firstHash) / HASH_SPACE;
  const held = cluster.nodes.map((node) =>
    live.reduce(
      (sum, placement) => sum + (placement.replicas.includes(memberOn(cluster, node).id) ? sizeOf(placement) : 0),
      0,
    ),
  );
  const largest = Math.max(...live.map(sizeOf));
  assert.ok(largest <= 1.01 / cluster.nodes.length, 'the partitions keep up with the node count');
  assert.ok(Math.max(...held) - Math.min(...held) <= 1.02 * largest, `the nodes hold ${held}`);
}
