// The trustee's page of an election that is recorded on a local Solana chain.
import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { promisify } from "node:util";
import { eventually, inspect, start } from "./harness.js";
import { agreeToCount, loadKey, reached } from "./trustee-steps.js";

const root = join(import.meta.dirname, "..");
const skip = !existsSync(join(root, "node_modules/litesvm")) && "litesvm is missing; run `npm install`";

test("a trustee is told that the page has not compared the chain", { skip }, async (t) => {
  const chain = spawn(process.execPath, [join(root, "internal/solana/localchain/server.js"), "--slot-ms=30", "--finality-slots=5", "--until-stdin-closes"]);
  const dir = mkdtempSync(join(tmpdir(), "narad-solana-"));
  t.after(() => {
    chain.kill();
    rmSync(dir, { recursive: true });
  });
  const node = String((await once(chain.stdout, "data"))[0]).trim();
  const narad = async (...words) => (await promisify(execFile)(process.env.NARAD_BINARY, words)).stdout.trim();
  const rpc = async (method, ...params) => (await (await fetch(node, { method: "POST", body: JSON.stringify({ jsonrpc: "2.0", id: 1, method, params }) })).json()).result;
  const wallet = await narad("solana", "keygen", join(dir, "wallet.json"));
  await rpc("requestAirdrop", wallet, 10e9);
  await eventually(async () => (await rpc("getBalance", wallet)).value);
  const flags = ["--solana", node, "--solana-keypair", join(dir, "wallet.json")];
  const site = await start(t, { args: [...flags, "--solana-program", await narad("solana", "deploy", ...flags)] });

  const { reference, keys, voters } = await site.election({
    title: "Club colour", solana: "ballots", trustees: ["Sample trustee"], min_ballots: 1,
    questions: [{ text: "Which colour?", kind: "choose", min: 1, max: 1, options: ["Red", "Green"] }],
  });
  await site.narad("vote", voters[0].link, "-a", "1");
  await site.api("POST", `/${reference}/close`, {});
  const page = await site.device();
  await page.goto(`/e/${reference}/trustee`);
  await loadKey(page, keys[0]);
  await page.getByText("The record was not compared with Solana.").waitFor();
  await inspect(page, "trustee-solana");

  const checkpoint = await agreeToCount(page);
  const [, link] = /^narad verify "(.*)" --solana URL$/.exec(await page.locator("#chain code").textContent());
  const report = await eventually(() => narad("verify", link, "--solana", node).catch((error) => assert.match(error.stderr, /solana-behind/)));
  assert(report.includes(`root ${checkpoint.split(": ")[1].replaceAll(" ", "")}`));
  assert(!site.requests.some((request) => request.url().endsWith("/partials")), "the page counted without the second tick");

  await page.getByLabel("this page has not compared the record with Solana").check();
  await page.getByRole("button", { name: "Count the votes" }).click();
  await reached(page, "The result is published");
});
