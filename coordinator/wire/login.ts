/** The exchange in which a client proves its password, and the server its certificate. */
import { createHash, randomBytes } from 'node:crypto';
import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import { acceptsProof, type LoginMethod, type Origin, type PluginName, sharedSecret } from '../accounts/index.js';
import type { Applicant } from '../session/api.js';
import type { Channel } from './channel.js';
import { type LoginRequest, NATIVE_PASSWORD, writeAuthSwitch } from './handshake.js';
import { Capability } from './protocol.js';

const ED25519_CHALLENGE_BYTES = 32;
/** Says that a SHA-256 digest follows. */
const CERTIFICATE_PROOF_MARK = '\x01';

interface Answer {
  readonly challenge: Buffer;
  readonly proof: Buffer;
}

export function receiveLoginPacket(channel: Channel): Promise<Buffer> {
  return channel.receiveAnswer(limits.loginPacketBytes, Number.POSITIVE_INFINITY);
}

/** One attempt to log in. A plugin is asked for its answer at most once. */
export class LoginExchange implements Applicant {
  readonly user: string;
  readonly host: string;
  readonly address: string;
  private readonly answers = new Map<PluginName, Answer>();

  constructor(
    private readonly channel: Channel,
    private readonly request: LoginRequest,
    origin: Origin,
    private readonly scramble: Buffer,
    /** Of the certificate, if the connection is encrypted. */
    private readonly fingerprint: Buffer | undefined,
  ) {
    this.user = request.user;
    this.host = origin.host;
    this.address = origin.address;
    if (request.plugin === NATIVE_PASSWORD)
      this.answers.set(NATIVE_PASSWORD, { challenge: scramble, proof: request.proof });
  }

  get isSecure(): boolean {
    return this.fingerprint !== undefined;
  }

  async proves(method: LoginMethod): Promise<boolean> {
    const { challenge, proof } = this.answers.get(method.plugin) ?? (await this.ask(method.plugin));
    return acceptsProof(method, proof, challenge);
  }

  denial(): Error {
    const usedPassword = [...this.answers.values()].some(({ proof }) => proof.length > 0);
    return errors.accessDenied(this.user, this.host, usedPassword);
  }

  /**
   * The text for the OK packet. Only who knows the account's secret can make it, and it covers the certificate that
   * the client saw, so a client needs no authority to rule out a man in the middle.
   */
  certificateProof(method: LoginMethod): string {
    const secret = sharedSecret(method);
    if (!this.fingerprint || secret.length === 0) return '';
    const digest = createHash('sha256').update(secret).update(this.scramble).update(this.fingerprint).digest('hex');
    return CERTIFICATE_PROOF_MARK + digest.toUpperCase();
  }

  private async ask(plugin: PluginName): Promise<Answer> {
    if (!(this.request.capabilities.basic & Capability.pluginAuth)) throw errors.clientTooOld();
    const isNative = plugin === NATIVE_PASSWORD;
    const challenge = isNative ? this.scramble : randomBytes(ED25519_CHALLENGE_BYTES);
    if (isNative) writeAuthSwitch(this.channel.writer, plugin, Buffer.concat([challenge, Buffer.of(0)]));
    else writeAuthSwitch(this.channel.writer, `client_${plugin}`, challenge);
    const answer = { challenge, proof: await receiveLoginPacket(this.channel) };
    this.answers.set(plugin, answer);
    return answer;
  }
}
