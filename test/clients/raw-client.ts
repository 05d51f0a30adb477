/** A client that sends packets as given, for what drivers cannot send. It shares no code with the server. */
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';

export const COM = {
  quit: 0x01,
  initDb: 0x02,
  query: 0x03,
  fieldList: 0x04,
  statistics: 0x09,
  processKill: 0x0c,
  ping: 0x0e,
  changeUser: 0x11,
  prepare: 0x16,
  execute: 0x17,
  longData: 0x18,
  close: 0x19,
  reset: 0x1a,
  setOption: 0x1b,
  fetch: 0x1c,
  resetConnection: 0x1f,
  bulk: 0xfa,
};
export const LAST_PREPARED = 0xffff_ffff;
export const SESSION_TRACK = 1 << 23;
export const DEPRECATE_EOF = 1 << 24;
export const CACHE_METADATA = 1 << 4;
/** Protocol 4.1, secure connection, plugins, a database at login, and multiple results. */
const BASIC = (1 << 9) | (1 << 15) | (1 << 19) | (1 << 3) | (1 << 17);

/** A number is one byte, and a string is UTF-8. */
export type Part = number | string | Buffer;

export const bytes = (...parts: Part[]) =>
  Buffer.concat(parts.map((part) => (typeof part === 'number' ? Buffer.of(part) : Buffer.from(part))));
export const hex = (text: string) => Buffer.from(text.replaceAll(' ', ''), 'hex');
export const u16 = (value: number) => Buffer.of(value, value >> 8);
export const u32 = (value: number) => Buffer.of(value, value >> 8, value >> 16, value >> 24);
/** For fewer than 251 bytes. */
export const sized = (text: string | Buffer) => bytes(Buffer.byteLength(text), text);
export const frame = (payload: Buffer, sequence = 0) => bytes(u32(payload.length).subarray(0, 3), sequence, payload);

export interface LoginOptions {
  readonly flags?: number;
  readonly extendedFlags?: number;
  readonly plugin?: string;
  readonly user?: string;
}

export function loginPacket({
  flags = 0,
  extendedFlags = 0,
  plugin = 'mysql_native_password',
  user = 'root',
}: LoginOptions = {}) {
  return bytes(u32(BASIC | flags), u32(0), 45, Buffer.alloc(19), u32(extendedFlags), user, 0, 0, 'test', 0, plugin, 0);
}

/** An error, an OK packet or a result set. */
export interface Reply {
  error?: number;
  affectedRows?: number;
  insertId?: number;
  status?: number;
  warnings?: number;
  /** The packet that ended the reply. */
  last: Buffer;
  definitions: Buffer[];
  rows: Buffer[];
}

export class RawClient {
  greeting: Buffer = Buffer.alloc(0);
  private options: LoginOptions = {};
  private buffered: Buffer = Buffer.alloc(0);
  private wake = () => {};

  private constructor(readonly socket: Socket) {
    socket.on('data', (chunk) => {
      this.buffered = Buffer.concat([this.buffered, chunk]);
      this.wake();
    });
    socket.on('close', () => this.wake()).on('error', () => {});
  }

  /** Connects and reads the greeting. */
  static async open(port: number): Promise<RawClient> {
    const client = new RawClient(connect({ port, host: '127.0.0.1', noDelay: true }));
    client.greeting = await client.packet();
    return client;
  }

  static async logIn(port: number, options: LoginOptions = {}): Promise<RawClient> {
    const client = await RawClient.open(port);
    client.options = options;
    client.socket.write(frame(loginPacket(options), 1));
    const { error } = await client.reply();
    if (error) throw new Error(`login failed with ${error}`);
    return client;
  }

  send(...parts: Part[]): void {
    this.socket.write(frame(bytes(...parts)));
  }

  command(...parts: Part[]): Promise<Reply> {
    this.send(...parts);
    return this.reply();
  }

  /** Text rows of short values. Throws on an error. */
  async query(sql: string): Promise<(string | null)[][]> {
    const { error, last, rows } = await this.command(COM.query, sql);
    if (error) throw new Error(`${sql}: ${last.toString('utf8', 3)}`);
    return rows.map(shortFields);
  }

  /** Returns the statement's id. */
  async prepare(sql: string): Promise<number> {
    this.send(COM.prepare, sql);
    return this.prepareReply();
  }

  async prepareReply(): Promise<number> {
    const first = await this.packet();
    if (first[0] !== 0) throw new Error(first.toString('utf8', 3));
    for (const count of [first.readUInt16LE(7), first.readUInt16LE(5)]) {
      await this.packets(count > 0 && this.classicEof ? count + 1 : count);
    }
    return first.readUInt32LE(1);
  }

  async reply(): Promise<Reply> {
    const first = await this.packet();
    if (first[0] === 0x00 || first[0] >= 0xfe) return { ...this.ending(first), definitions: [], rows: [] };
    const omitted = (this.options.extendedFlags ?? 0) & CACHE_METADATA && first[1] === 0;
    const definitions = await this.packets(omitted ? 0 : first[0]);
    if (this.classicEof) {
      const ending = this.ending(await this.packet());
      const opensCursor = ending.status! & 0x40;
      if (opensCursor) return { ...ending, definitions, rows: [] };
    }
    return { ...(await this.rows()), definitions };
  }

  /** Packets up to an EOF or an error. */
  async rows(): Promise<Reply> {
    const rows: Buffer[] = [];
    for (;;) {
      const packet = await this.packet();
      if (packet[0] >= 0xfe) return { ...this.ending(packet), definitions: [], rows };
      rows.push(packet);
    }
  }

  async packet(): Promise<Buffer> {
    while (this.buffered.length < 4 || this.buffered.length < 4 + this.buffered.readUIntLE(0, 3)) {
      if (this.socket.closed) throw new Error('the server closed the connection');
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
    const end = 4 + this.buffered.readUIntLE(0, 3);
    const payload = this.buffered.subarray(4, end);
    this.buffered = this.buffered.subarray(end);
    return payload;
  }

  async closed(): Promise<void> {
    if (!this.socket.closed) await once(this.socket, 'close').catch(() => {});
  }

  private get classicEof(): boolean {
    return !((this.options.flags ?? 0) & DEPRECATE_EOF);
  }

  private async packets(count: number): Promise<Buffer[]> {
    const packets: Buffer[] = [];
    while (packets.length < count) packets.push(await this.packet());
    return packets;
  }

  /** For counts and ids below 251. */
  private ending(last: Buffer): Omit<Reply, 'definitions' | 'rows'> {
    if (last[0] === 0xff) return { last, error: last.readUInt16LE(1) };
    const status = last.readUInt16LE(3);
    if (last[0] === 0xfe && this.classicEof) return { last, status, warnings: last.readUInt16LE(1) };
    return { last, status, affectedRows: last[1], insertId: last[2], warnings: last.readUInt16LE(5) };
  }
}

function shortFields(row: Buffer): (string | null)[] {
  const fields: (string | null)[] = [];
  for (let offset = 0; offset < row.length; ) {
    const length = row[offset++];
    fields.push(length === 0xfb ? null : row.toString('utf8', offset, offset + length));
    if (length !== 0xfb) offset += length;
  }
  return fields;
}
