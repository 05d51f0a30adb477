import type { Result } from './answer.js';
import { counted, element } from './dom.js';

export const MAP_SQL = `SELECT NODE_ID, ROLE, ADDRESS, STATE, ZONE FROM information_schema.CLUSTER_NODES ORDER BY NODE_ID;
  SELECT NODE_ID, GROUP_CONCAT(PARTITION_ID, IF(IS_LEADER, '*', '') ORDER BY PARTITION_ID), SUM(ROW_COUNT), SUM(BYTES),
    SUM(PENDING_VECTORS) FROM information_schema.CLUSTER_REPLICAS GROUP BY NODE_ID`;

function size(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(bytes, 1)) / 3));
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${['B', 'kB', 'MB', 'GB', 'TB'][power]}`;
}

function holdings([, partitions, rows, bytes, pending]: readonly (string | null)[]): Element[] {
  const replicas = partitions!.split(',').map((entry) => {
    const partition = Number.parseInt(entry, 10);
    const role = entry.endsWith('*') ? 'leader' : 'follower';
    return element('li', { class: role, title: `Partition ${partition}, ${role}` }, String(partition));
  });
  const facts = [counted(Number(rows), 'row'), size(Number(bytes))];
  if (Number(pending) > 0) facts.push(`${counted(Number(pending), 'vector')} to link`);
  return [element('ul', { class: 'replicas' }, ...replicas), element('p', {}, facts.join(' · '))];
}

/** A card for each process, from the two results of `MAP_SQL`. */
export function drawMap(nodes: Result, replicas: Result): Element[] {
  return nodes.rows.map(([id, role, address, state, zone]) => {
    const held = replicas.rows.find(([node]) => node === id);
    return element(
      'article',
      { class: `node ${role} ${state}` },
      element(
        'h3',
        {},
        `${role === 'datanode' ? 'Data node' : 'Coordinator'} ${id}`,
        element('span', { class: 'state' }, state!),
      ),
      element('p', {}, [address, zone].filter(Boolean).join(' · ')),
      ...(held ? holdings(held) : []),
    );
  });
}
