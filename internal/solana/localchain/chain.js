// What a cluster adds to LiteSVM's runtime: slots, blockhashes, finality and history.

import { randomBytes } from "node:crypto";
import { FailedTransactionMetadata, LiteSvm } from "litesvm/dist/internal.js";
import { Refusal, addressBytes, parseTransaction, toBase58 } from "./wire.js";

/** How many blocks a blockhash stays valid for. */
export const blockhashLife = 150;

/**
 * @typedef {import("litesvm/dist/internal.js").Account | null} Account
 * @typedef {object} Landed A transaction in the history.
 * @property {string} signature
 * @property {number} order Its place among all transactions.
 * @property {number} slot
 * @property {number} blockTime
 * @property {unknown} err
 * @property {{version: "legacy" | 0, transaction: string[], meta: object}} [detail] An airdrop has none.
 */

/** Returns a failure in the form that a node's JSON gives it. @param {FailedTransactionMetadata} failure @returns {unknown} */
function describe(failure) {
  const text = failure.toString().match(/err: (.*?), meta:/s)?.[1] ?? "SanitizeFailure";
  const instruction = text.match(/^InstructionError\((\d+), (?:Custom\((\d+)\)|(\w+))/);
  if (instruction) return { InstructionError: [Number(instruction[1]), instruction[3] ?? { Custom: Number(instruction[2]) }] };
  const account = text.match(/^(\w+) \{ account_index: (\d+)/);
  return account ? { [account[1]]: { account_index: Number(account[2]) } } : text;
}

/** @param {unknown} err @param {string[]} logs */
function refusal(err, logs = []) {
  if (err === "SignatureFailure") return new Refusal(-32003, "Transaction signature verification failure");
  return new Refusal(-32002, `Transaction simulation failed: ${JSON.stringify(err)}`, { err, logs });
}

/** Returns 5,000 lamports a signature, and any priority fee. @param {import("./wire.js").Message} message */
export function feeOf({ signers, instructions }) {
  const budget = instructions.filter(({ program }) => program === "ComputeBudget111111111111111111111111111111").map(({ data }) => data);
  const limit = budget.find((data) => data[0] === 2 && data.length === 5)?.readUInt32LE(1) ?? 200_000 * (instructions.length - budget.length) + 3000 * budget.length;
  const price = budget.find((data) => data[0] === 3 && data.length === 9)?.readBigUInt64LE(1) ?? 0n;
  return 5000 * signers + Math.ceil((Math.min(limit, 1_400_000) * Number(price)) / 1e6);
}

/** A chain with no forks and no skipped slots. What has run is confirmed at once, and finalized some slots later. */
export class Chain {
  genesis = toBase58(randomBytes(32));
  firstAvailable = 0;
  /** @type {Map<string, Landed>} */
  #landed = new Map();
  /** @type {Map<string, Landed[]>} By address, oldest first. */
  #mentions = new Map();
  /** @type {Map<string, number>} The slot of each live blockhash, oldest first. */
  #blockhashes = new Map();
  /** @type {Map<number, Map<string, Account>>} For each slot not yet final, the accounts that it changed, as they were before. */
  #undo = new Map();
  #svm = new LiteSvm();

  /** @param {number} lag How many slots finality takes. */
  constructor(lag) {
    this.lag = lag;
    this.slot = Number(this.#svm.getClock().slot);
    // LiteSVM knows one blockhash and few transactions, so both checks are made here.
    this.#svm.setBlockhashCheck(false);
    this.#svm.setTransactionHistory(0n);
    for (let i = 0; i <= lag; i++) this.tick();
  }

  /** Starts the next slot. */
  tick() {
    this.slot++;
    this.#svm.expireBlockhash();
    this.#blockhashes.set(toBase58(randomBytes(32)), this.slot);
    for (const [hash, slot] of this.#blockhashes) {
      if (slot + blockhashLife >= this.slot) break;
      this.#blockhashes.delete(hash);
    }
    this.#undo.set(this.slot, new Map()).delete(this.slotAt("finalized"));
    const clock = this.#svm.getClock();
    clock.slot = BigInt(this.slot);
    clock.unixTimestamp = BigInt(Math.floor(Date.now() / 1000));
    this.#svm.setClock(clock);
  }

  /** Returns the newest slot with a commitment. As on a node, the default is finalized. @param {string} [commitment] */
  slotAt(commitment = "finalized") {
    return commitment === "finalized" ? this.slot - this.lag : this.slot;
  }

  /** @param {number} slot */
  blockhashOf(slot) {
    return [...this.#blockhashes].findLast(([, at]) => at === slot)?.[0];
  }

  /** @param {string} blockhash @param {string} [commitment] */
  knows(blockhash, commitment) {
    return (this.#blockhashes.get(blockhash) ?? Infinity) <= this.slotAt(commitment);
  }

  /** @param {number} size */
  rent(size) {
    return Number(this.#svm.minimumBalanceForRentExemption(BigInt(size)));
  }

  /** @param {string} address @param {string} [commitment] @returns {Account} */
  account(address, commitment = "finalized") {
    const changed = commitment === "finalized" && [...this.#undo.values()].find((before) => before.has(address));
    const account = changed ? changed.get(address) : this.#svm.getAccount(addressBytes(address));
    return account && account.lamports() > 0n ? account : null;
  }

  /** Keeps an account's present state for finalized readers. @param {string} address */
  #preserve(address) {
    const before = this.#undo.get(this.slot);
    if (!before?.has(address)) before?.set(address, this.account(address, "confirmed"));
  }

  /** @param {string} signature @param {string[]} keys @param {unknown} err @param {Landed["detail"]} [detail] */
  #record(signature, keys, err, detail) {
    const landed = { signature, order: this.#landed.size, slot: this.slot, blockTime: Math.floor(Date.now() / 1000), err, detail };
    this.#landed.set(signature, landed);
    for (const key of keys) {
      if (!this.#mentions.has(key)) this.#mentions.set(key, []);
      this.#mentions.get(key)?.push(landed);
    }
    return signature;
  }

  /** @param {string} address @param {number} lamports */
  airdrop(address, lamports) {
    this.#preserve(address);
    const result = this.#svm.airdrop(addressBytes(address), BigInt(lamports));
    if (result instanceof FailedTransactionMetadata) throw refusal(describe(result));
    return this.#record(toBase58(randomBytes(64)), [], null);
  }

  /**
   * Runs a transaction and returns its signature. Without preflight, one that
   * cannot land vanishes, as on a cluster. Preflight always sees the newest state.
   * @param {Buffer} bytes @param {boolean} preflight @param {string} [commitment]
   */
  send(bytes, preflight, commitment) {
    const { signature, message } = parseTransaction(bytes);
    const stale = !this.knows(message.blockhash, preflight ? commitment : "confirmed");
    if (stale || this.#landed.has(signature)) {
      if (preflight) throw refusal(stale ? "BlockhashNotFound" : "AlreadyProcessed");
      return signature;
    }
    const trial = preflight && this.#svm.simulateVersionedTransaction(bytes);
    if (trial instanceof FailedTransactionMetadata) throw refusal(describe(trial), trial.meta().logs());

    message.writable.forEach((address) => this.#preserve(address));
    const balances = () => message.keys.map((key) => Number(this.#svm.getBalance(addressBytes(key)) ?? 0));
    const preBalances = balances();
    const result = this.#svm.sendVersionedTransaction(bytes);
    const postBalances = balances();
    const failed = result instanceof FailedTransactionMetadata;
    const [err, run] = failed ? [describe(result), result.meta()] : [null, result];
    if (failed && preBalances[0] === postBalances[0]) return signature; // it could not even pay its fee
    const meta = { err, fee: feeOf(message), preBalances, postBalances, logMessages: run.logs(), computeUnitsConsumed: Number(run.computeUnitsConsumed()) };
    return this.#record(signature, message.keys, err, { version: message.version, transaction: [bytes.toString("base64"), "base64"], meta });
  }

  /** Returns a transaction that has landed and is not pruned. @param {string} signature */
  find(signature) {
    const landed = this.#landed.get(signature);
    return landed && landed.slot >= this.firstAvailable ? landed : undefined;
  }

  /**
   * Returns the transactions that mention an address, newest first.
   * @param {string} address @param {{commitment?: string, before?: string, until?: string}} range
   */
  history(address, { commitment, before, until }) {
    const below = before ? (this.find(before)?.order ?? -1) : Infinity;
    const above = until ? (this.find(until)?.order ?? -1) : -1;
    const last = this.slotAt(commitment);
    return (this.#mentions.get(address) ?? []).filter(({ order, slot }) => above < order && order < below && this.firstAvailable <= slot && slot <= last).reverse();
  }
}
