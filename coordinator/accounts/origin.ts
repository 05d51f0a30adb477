import type { Socket } from 'node:net';
import { isLoopback } from '../../shared/http/address.js';
import type { Origin } from './patterns.js';

export function originOf({ remoteAddress = '' }: Socket): Origin {
  const address = remoteAddress.replace(/^::ffff:/, '');
  return { host: isLoopback(address) ? 'localhost' : address, address };
}
