/** The packets of logging in. */
import { randomInt } from 'node:crypto';
import { collationById, getCharset } from '../../shared/collation/index.js';
import { errors } from '../../shared/errors/index.js';
import type { PacketReader } from './packet-reader.js';
import type { PacketWriter } from './packet-writer.js';
import { type Capabilities, Capability, ExtendedCapability, Marker, Status } from './protocol.js';

export const NATIVE_PASSWORD = 'mysql_native_password';

const PROTOCOL_VERSION = 10;
const SCRAMBLE_BYTES = 20;
const TLS_REQUEST_BYTES = 32;
/** `utf8mb4_general_ci`: the default collation's own id does not fit the greeting's one byte. */
const GREETING_COLLATION_ID = 45;

const allOf = (bits: Record<string, number>) => Object.values(bits).reduce((all, bit) => all | bit);
const OFFERED: Capabilities = { basic: allOf(Capability) & ~Capability.mysql, extended: allOf(ExtendedCapability) };

/** Who the client says it is, in its first packet or in COM_CHANGE_USER. */
export interface LoginRequest {
  readonly capabilities: Capabilities;
  readonly collationId: number;
  readonly user: string;
  readonly plugin: string;
  readonly proof: Buffer;
  /** Empty for none. */
  readonly database: string;
}

/** Printable characters only, since some clients treat it as a C string. */
export function makeScramble(): Buffer {
  return Buffer.from(Array.from({ length: SCRAMBLE_BYTES }, () => randomInt(0x21, 0x7f)));
}

export interface Greeting {
  readonly version: string;
  readonly connectionId: number;
  readonly scramble: Buffer;
  readonly offersTls: boolean;
}

export function writeGreeting(writer: PacketWriter, { version, connectionId, scramble, offersTls }: Greeting): void {
  const basic = offersTls ? OFFERED.basic : OFFERED.basic & ~Capability.tls;
  writer.begin().byte(PROTOCOL_VERSION).text(version).byte(0).unsigned(connectionId, 4);
  writer.bytes(scramble.subarray(0, 8)).byte(0);
  writer.unsigned(basic & 0xffff, 2).byte(GREETING_COLLATION_ID);
  writer.unsigned(Status.autocommit, 2).unsigned(basic >>> 16, 2);
  writer.byte(SCRAMBLE_BYTES + 1).zeros(6);
  writer.unsigned(OFFERED.extended, 4).bytes(scramble.subarray(8)).byte(0);
  writer.text(NATIVE_PASSWORD).byte(0).end();
}

export function writeAuthSwitch(writer: PacketWriter, plugin: string, challenge: Buffer): void {
  writer.begin().byte(Marker.authSwitch).text(plugin).byte(0).bytes(challenge).end();
}

/** Such a packet stops short of the user's name. The whole one follows, encrypted. */
export function asksForTls(payload: Buffer): boolean {
  return payload.length === TLS_REQUEST_BYTES && (payload.readUInt32LE(0) & Capability.tls) !== 0;
}

/** Clients claim capabilities that were never offered, and then do not use them: only those of both sides count. */
export function readLoginRequest(reader: PacketReader): LoginRequest {
  const claimed = reader.unsigned(4);
  if (!(claimed & Capability.protocol41 && claimed & Capability.secureConnection)) throw errors.clientTooOld();
  reader.skip(4); // The client's own packet limit.
  const collationId = reader.byte();
  reader.skip(19);
  const claimedExtended = reader.unsigned(4);
  const basic = claimed & OFFERED.basic;
  const extended = claimed & Capability.mysql ? 0 : claimedExtended & OFFERED.extended;

  const user = decodeName(reader.terminatedBytes(), collationId);
  const proof = basic & Capability.longAuthData ? reader.sizedBytes() : reader.bytes(reader.byte());
  const database = basic & Capability.connectWithDatabase ? decodeName(reader.terminatedBytes(), collationId) : '';
  return { capabilities: { basic, extended }, collationId, user, proof, database, plugin: readPlugin(reader, basic) };
}

export function readChangeUser(reader: PacketReader, previous: LoginRequest): LoginRequest {
  const { capabilities } = previous;
  const user = reader.terminatedBytes();
  const proof = reader.bytes(reader.byte());
  const database = reader.terminatedBytes();
  const collationId = reader.atEnd ? previous.collationId : reader.unsigned(2);
  return {
    capabilities,
    collationId,
    user: decodeName(user, collationId),
    proof,
    database: decodeName(database, collationId),
    plugin: readPlugin(reader, capabilities.basic),
  };
}

function readPlugin(reader: PacketReader, capabilities: number): string {
  if (!(capabilities & Capability.pluginAuth)) return NATIVE_PASSWORD;
  return reader.terminatedBytes().toString() || NATIVE_PASSWORD;
}

function decodeName(bytes: Buffer, collationId: number): string {
  return (collationById(collationId)?.charset ?? getCharset('utf8mb4')).decode(bytes);
}
