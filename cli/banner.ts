/** What a service prints once it serves. */
import { type Address, connectable, formatAddress } from '../shared/http/address.js';
import type { Listening } from './service.js';
import { VERSION } from './version.js';

export function sqlBanner({ address, httpAddress, servesRag }: Listening, hasPassword: boolean): string {
  const { host, port } = connectable(address);
  return [
    `Rookery ${VERSION} is ready.`,
    `  SQL   mariadb://root@${formatAddress({ host, port })}/test`,
    `        mariadb -h ${host} -P ${port} -u root ${hasPassword ? '-p ' : ''}test`,
    ...httpLines(httpAddress),
    ...(httpAddress ? [`  Web   http://${formatAddress(connectable(httpAddress))}/console`] : []),
    ...(servesRag && httpAddress ? [`  RAG   http://${formatAddress(connectable(httpAddress))}/docs`] : []),
  ].join('\n');
}

export function dataNodeBanner({ address, httpAddress }: Listening): string {
  return [`Rookery ${VERSION} data node is listening as ${formatAddress(address)}.`, ...httpLines(httpAddress)].join(
    '\n',
  );
}

function httpLines(address: Address | undefined): string[] {
  return address ? [`  HTTP  http://${formatAddress(connectable(address))} (/healthz, /readyz, /metrics)`] : [];
}
