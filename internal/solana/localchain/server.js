// A Solana chain for tests and the demo: the Agave runtime, through LiteSVM, behind
// JSON-RPC on loopback. It keeps nothing on disk, contacts nobody, and prints its URL.
//
//   node server.js [--port 8899] [--slot-ms 400] [--finality-slots 32] [--until-stdin-closes]

import { createServer } from "node:http";
import { parseArgs } from "node:util";
import { Chain } from "./chain.js";
import { methodsOf } from "./methods.js";
import { Refusal } from "./wire.js";

const maxRequestSize = 50 << 10;

const { values: flags } = parseArgs({
  options: {
    port: { type: "string", default: "0" },
    "slot-ms": { type: "string", default: "400" },
    "finality-slots": { type: "string", default: "32" },
    "until-stdin-closes": { type: "boolean" },
  },
});

/** @param {"port" | "slot-ms" | "finality-slots"} name @param {number} least @param {number} most */
function numberFlag(name, least, most) {
  const value = Number(flags[name]);
  if (Number.isInteger(value) && least <= value && value <= most) return value;
  console.error(`--${name} must be a whole number from ${least} to ${most}`);
  return process.exit(2);
}

const chain = new Chain(numberFlag("finality-slots", 1, 100));
const methods = methodsOf(chain);
setInterval(() => chain.tick(), numberFlag("slot-ms", 1, 60_000));

/** Answers one JSON-RPC request. @param {string} body */
function answer(body) {
  let id = null;
  try {
    const request = JSON.parse(body);
    id = request.id ?? null;
    if (!Object.hasOwn(methods, request.method)) throw new Refusal(-32601, "Method not found");
    return { jsonrpc: "2.0", id, result: methods[request.method](...(request.params ?? [])) };
  } catch (error) {
    const { code, message, data } = error instanceof Refusal ? error : new Refusal(error instanceof SyntaxError ? -32700 : -32602, String(error));
    return { jsonrpc: "2.0", id, error: { code, message, data } };
  }
}

const server = createServer({ keepAliveTimeout: 120_000 }, (request, response) => {
  let body = "";
  request.setEncoding("utf8").on("data", (part) => {
    if (body.length <= maxRequestSize) body += part;
  });
  request.on("end", () => {
    if (body.length > maxRequestSize) response.writeHead(413).end();
    else response.setHeader("Content-Type", "application/json").end(JSON.stringify(answer(body)));
  });
});
server.on("error", (error) => {
  console.error(`The local chain cannot listen: ${error.message}; give another --port`);
  process.exit(1);
});
server.listen(numberFlag("port", 0, 65535), "127.0.0.1", () => {
  console.log(`http://127.0.0.1:${/** @type {import("node:net").AddressInfo} */ (server.address()).port}`);
});
if (flags["until-stdin-closes"]) process.stdin.on("end", () => process.exit()).resume();
