// Solana's encodings: base58, and the frame of a transaction.

const alphabet = "123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz";
const maxTransactionSize = 1232;

/** A refusal, as JSON-RPC reports it. */
export class Refusal extends Error {
  /** @param {number} code @param {string} message @param {unknown} [data] */
  constructor(code, message, data) {
    super(message);
    this.code = code;
    this.data = data;
  }
}

/** @param {string} message */
export const invalid = (message) => new Refusal(-32602, message);

/** @param {Uint8Array} bytes */
export function toBase58(bytes) {
  let text = "";
  for (let n = BigInt("0x0" + Buffer.from(bytes).toString("hex")); n > 0n; n /= 58n) text = alphabet[Number(n % 58n)] + text;
  const zeros = bytes.findIndex((byte) => byte !== 0);
  return "1".repeat(zeros < 0 ? bytes.length : zeros) + text;
}

/** Decodes a 32-byte address. @param {unknown} text */
export function addressBytes(text) {
  if (typeof text !== "string" || !/^[1-9A-HJ-NP-Za-km-z]{32,44}$/.test(text)) throw invalid("Invalid param: not an address");
  const n = [...text].reduce((sum, letter) => sum * 58n + BigInt(alphabet.indexOf(letter)), 0n);
  if (n >> 256n) throw invalid("Invalid param: WrongSize");
  return Buffer.from(n.toString(16).padStart(64, "0"), "hex");
}

class Reader {
  /** @param {Buffer} bytes */
  constructor(bytes) {
    this.rest = bytes;
  }

  /** @param {number} size */
  take(size) {
    if (size > this.rest.length) throw invalid("failed to deserialize transaction: it is cut off");
    const taken = this.rest.subarray(0, size);
    this.rest = this.rest.subarray(size);
    return taken;
  }

  /** Reads a length. None within the size limit needs a third byte. */
  length() {
    const [low] = this.take(1);
    if (low < 128) return low;
    const [high] = this.take(1);
    if (high === 0 || high > 127) throw invalid("failed to deserialize transaction: bad length");
    return (low & 127) | (high << 7);
  }

  /** @template T @param {() => T} item */
  list(item) {
    return Array.from({ length: this.length() }, item);
  }
}

/**
 * @typedef {object} Message
 * @property {"legacy" | 0} version
 * @property {number} signers
 * @property {string[]} keys
 * @property {string[]} writable
 * @property {string} blockhash
 * @property {{program: string, data: Buffer}[]} instructions
 */

/** Reads a legacy or version 0 message, without lookup tables. @param {Buffer} bytes @returns {Message} */
export function parseMessage(bytes) {
  const reader = new Reader(bytes);
  const version = bytes[0] >= 128 ? 0 : "legacy";
  if (version === 0 && reader.take(1)[0] !== 128) throw invalid("transaction version is unsupported");
  const [signers, readonlySigners, readonlyOthers] = reader.take(3);
  const keys = reader.list(() => toBase58(reader.take(32)));
  const blockhash = toBase58(reader.take(32));
  const unsound = () => invalid("invalid transaction: Transaction failed to sanitize accounts offsets correctly");
  const instructions = reader.list(() => {
    const [program] = reader.take(1);
    if (program === 0 || [program, ...reader.take(reader.length())].some((index) => index >= keys.length)) throw unsound();
    return { program: keys[program], data: reader.take(reader.length()) };
  });
  if (version === 0 && reader.length() > 0) throw invalid("this chain has no address lookup tables");
  if (reader.rest.length > 0 || readonlySigners >= signers || signers + readonlyOthers > keys.length) throw unsound();
  const writable = keys.filter((_, i) => i < (i < signers ? signers - readonlySigners : keys.length - readonlyOthers));
  return { version, signers, keys, writable, blockhash, instructions };
}

/** Walks a whole transaction, since bytes that LiteSVM cannot decode end the process. @param {Buffer} bytes */
export function parseTransaction(bytes) {
  if (bytes.length > maxTransactionSize) throw invalid(`transaction too large: ${bytes.length} bytes (max: ${maxTransactionSize} bytes)`);
  const reader = new Reader(bytes);
  const signatures = reader.list(() => reader.take(64));
  const message = parseMessage(reader.rest);
  if (signatures.length !== message.signers) throw invalid("invalid transaction: wrong number of signatures");
  return { signature: toBase58(signatures[0]), message };
}
