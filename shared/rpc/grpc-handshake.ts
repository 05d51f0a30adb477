/**
 * Opens a stream: both sides check the protocol version, and each proves that it knows the cluster secret without
 * sending it. The client proves first, so that a stranger cannot collect proofs to guess against. With no secret the
 * key is empty, so a process that has one and a process that has none refuse each other.
 */
import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import type { Hello } from '../../proto/rpc.js';

export const PROTOCOL_VERSION = 1;
const NONCE_BYTES = 16;
const NO_BYTES = Buffer.alloc(0);

type Role = 'client' | 'server';

export class Handshake {
  isDone = false;
  private readonly nonce = randomBytes(NONCE_BYTES);
  private peerNonce: Buffer | undefined;

  constructor(
    private readonly role: Role,
    private readonly secret: string,
  ) {}

  /** What to send before anything is received. */
  opening(): Hello | undefined {
    return this.role === 'server' ? this.hello(NO_BYTES) : undefined;
  }

  /** Returns what to send in reply. Throws if the peer is refused. */
  receive({ protocolVersion, nonce, proof }: Hello): Hello | undefined {
    if (protocolVersion !== PROTOCOL_VERSION) {
      throw new Error(`one side speaks protocol version ${protocolVersion}, the other ${PROTOCOL_VERSION}`);
    }
    const isFirst = !this.peerNonce;
    this.peerNonce ??= nonce;
    if (this.role === 'client' && isFirst) return this.hello(this.proof('client'));
    const expected = this.proof(this.role === 'client' ? 'server' : 'client');
    if (proof.length !== expected.length || !timingSafeEqual(proof, expected)) {
      throw new Error('the cluster secrets differ');
    }
    this.isDone = true;
    return this.role === 'server' ? this.hello(this.proof('server')) : undefined;
  }

  private hello(proof: Buffer): Hello {
    return { protocolVersion: PROTOCOL_VERSION, nonce: this.nonce, proof };
  }

  private proof(prover: Role): Buffer {
    const [own, other] = prover === this.role ? [this.nonce, this.peerNonce!] : [this.peerNonce!, this.nonce];
    return createHmac('sha256', this.secret).update(prover).update(own).update(other).digest();
  }
}
