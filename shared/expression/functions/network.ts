/** IPv4 and IPv6 addresses, as text and as 4 or 16 bytes. */
import { isIPv6 } from 'node:net';
import { BOOLEAN, varbinary, withoutDecimals } from '../../values/type-facts.js';
import { constant } from '../build.js';
import type { Family, FunctionDefinition } from '../definition.js';
import { arg, orNull, type Parameter } from '../parameters.js';
import { scalar, wholeStringOf } from '../scalar.js';

const IPV4 = /^(\d{1,3})\.(\d{1,3})\.(\d{1,3})\.(\d{1,3})$/;
const IPV4_BYTES = 4;
const IPV6_BYTES = 16;
const GROUPS = 8;
const MAX_ADDRESS_CHARS = 45;
const COMPATIBLE_PREFIX = Buffer.alloc(IPV6_BYTES - IPV4_BYTES);
const MAPPED_PREFIX = Buffer.from('00000000000000000000ffff', 'hex');

function parseIpv4(text: string): Buffer | undefined {
  const parts = IPV4.exec(text)?.slice(1).map(Number);
  return parts?.every((part) => part < 256) ? Buffer.from(parts) : undefined;
}

function parseIpv6(text: string): Buffer | undefined {
  if (text.length > MAX_ADDRESS_CHARS || text.includes('%') || !isIPv6(text)) return undefined;
  const bytesOf = (group: string) => parseIpv4(group) ?? Buffer.from(group.padStart(4, '0'), 'hex');
  const [head, tail] = text.split('::').map((side) => Buffer.concat(side.split(':').filter(Boolean).map(bytesOf)));
  const address = Buffer.concat([head!], IPV6_BYTES);
  tail?.copy(address, IPV6_BYTES - tail.length);
  return address;
}

function hasPrefix(address: Buffer, prefix: Buffer): boolean {
  return address.length === IPV6_BYTES && prefix.equals(address.subarray(0, prefix.length));
}

/** The first of the longest runs of zero groups becomes `::`. */
function formatAddress(address: Buffer): string | null {
  const dotted = address.subarray(-IPV4_BYTES).join('.');
  if (address.length !== IPV6_BYTES) return address.length === IPV4_BYTES ? dotted : null;
  const groups = Array.from({ length: GROUPS }, (_, index) => address.readUInt16BE(2 * index).toString(16));
  if (hasPrefix(address, MAPPED_PREFIX)) return `::ffff:${dotted}`;
  if (hasPrefix(address, COMPATIBLE_PREFIX) && groups[6] !== '0') return `::${dotted}`;
  for (let zeros = GROUPS; zeros > 0; zeros--) {
    const start = groups.findIndex((_, index) => groups.slice(index, index + zeros).join('') === '0'.repeat(zeros));
    if (start >= 0) return `${groups.slice(0, start).join(':')}::${groups.slice(start + zeros).join(':')}`;
  }
  return groups.join(':');
}

/** Text is never taken for the bytes of an address. */
const packed: Parameter<Buffer> = {
  accept: (operand) => (operand.type.kind === 'binary' ? operand : constant(null, varbinary(0))),
};

function test<Operand>(parameter: Parameter<Operand>, holds: (operand: Operand) => unknown): FunctionDefinition {
  return scalar({
    takes: [orNull(parameter)],
    returns: BOOLEAN,
    nullable: false,
    run: (operand) => (operand !== null && holds(operand) ? 1 : 0),
  });
}

export const networkFunctions: Family = {
  inet6_aton: scalar({
    takes: [arg.characters],
    returns: withoutDecimals(varbinary(IPV6_BYTES)),
    run: (text) => parseIpv4(text) ?? parseIpv6(text) ?? null,
  }),
  inet6_ntoa: scalar({ takes: [packed], returns: wholeStringOf(39), run: formatAddress }),
  is_ipv4: test(arg.characters, parseIpv4),
  is_ipv6: test(arg.characters, parseIpv6),
  is_ipv4_compat: test(packed, (address) => hasPrefix(address, COMPATIBLE_PREFIX) && address.readUInt32BE(12) > 1),
  is_ipv4_mapped: test(packed, (address) => hasPrefix(address, MAPPED_PREFIX)),
};
