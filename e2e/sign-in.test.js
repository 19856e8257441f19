import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import test from "node:test";
import { fileURLToPath } from "node:url";
import { cast, choose, screen } from "./booth-steps.js";
import { inspect, start } from "./harness.js";
import { loadKey, reached } from "./trustee-steps.js";

const questions = [{ text: "Who?", kind: "choose", options: ["A", "B"], min: 1, max: 1 }];
const group = "dev--solana"; // a word of the one warning that the trustees' page leaves out

async function startWithProvider(t) {
  const provider = spawn(process.execPath, [fileURLToPath(new URL("../internal/testkit/signintest/provider.js", import.meta.url))]);
  const dir = mkdtempSync(join(tmpdir(), "narad-secret-"));
  t.after(() => {
    provider.kill();
    rmSync(dir, { recursive: true });
  });
  const issuer = String(await once(provider.stdout, "data")).trim();
  writeFileSync(join(dir, "secret"), "the-clients-secret\n");
  const site = await start(t, {
    origins: [issuer],
    args: ["--log-level", "debug", "--sign-in", `name=campus,label=Campus,issuer=${issuer},client-id=narad,secret-file=${join(dir, "secret")},organisers=chair@example.org`],
  });
  const control = (changes) => fetch(`${issuer}/control`, { method: "POST", body: JSON.stringify(changes) });
  const accounts = Object.fromEntries(["voter1", "voter2", "stranger", "chair"].map((name) => [name, { email: `${name}@example.org`, email_verified: true, groups: [group] }]));
  await control({ redirects: [`${site.url}/sign-in/campus/callback`], accounts });
  return { site, control };
}

async function logIn(page, login, button = "#start-sign-in") {
  await page.locator(button).click();
  await page.locator("[name=login]").fill(login);
  await page.getByRole("button", { name: "Enter", exact: true }).click();
}

const problem = (page, name) => page.locator(`#sign-in[data-problem="${name}"]`).waitFor();

test("voters and an organiser sign in at a real provider", async (t) => {
  const { site, control } = await startWithProvider(t);
  const page = await site.device();

  await t.test("a forwarded link leads to the sign-in, and that to the booth", async () => {
    const { voters, reference } = await site.election({ title: "Senate", questions, sign_in: { provider: "campus", required: true, contact: "<b>clerk@example.org</b>" } });
    await page.goto(voters[0].link);
    await problem(page, "");
    await inspect(page, "sign-in");
    await logIn(page, "stranger");
    await problem(page, "unlisted");
    assert.match(await page.locator("#sign-in").innerText(), /stranger@example\.org[^]*<b>clerk@example\.org<\/b>/);
    await inspect(page, "sign-in-unlisted");

    await logIn(page, "voter1");
    await screen(page, "welcome");
    assert.equal(page.url(), `${site.url}/e/${reference}/vote?lang=en`);
    await inspect(page, "sign-in-booth");
    await choose(page, null, [[1]]);

    // A sign-in for the terminal takes over from the one in the booth.
    const other = await site.device();
    await other.goto(`/e/${reference}/sign-in`);
    await logIn(other, "voter1", "#for-terminal");
    const link = await other.locator("#terminal-link").inputValue();
    await inspect(other, "sign-in-terminal");
    await assert.rejects(site.narad("vote", voters[0].link, "--answer", "2"), /sign in at/);
    await site.narad("vote", link, "--answer", "2");
    await other.goto(link);
    await choose(other, null, [[2]]);
    await page.locator("#sign-out").click();
    await page.getByRole("heading", { name: "You are signed out" }).waitFor();
    await inspect(page, "sign-in-out");
    assert.doesNotMatch(await page.evaluate(() => JSON.stringify(globalThis.sessionStorage)), /code|pass|voter1/);
    await logIn(page, "voter1"); // the provider asks again
    await choose(page, null, [[1]]);
    await other.locator("#cast").click();
    await screen(other, "sign-in");
    await inspect(other, "sign-in-again");
    await cast(page);

    const urls = site.requests.map((request) => request.url().split("#")[0]);
    assert(!urls.some((url) => url.includes(voters[0].code)));
    const returns = urls.filter((url) => url.includes("/callback?"));
    for (const url of returns) assert(!site.log.includes(new URL(url).searchParams.get("code")));
    await page.goto(returns.at(-1));
    await page.getByRole("heading", { name: "This sign-in has expired" }).waitFor();
  });

  await t.test("an idle voter is signed out, and their pass casts no more", async (t) => {
    const { voters, reference } = await site.election({ title: "Library", questions, trustees: ["T"], sign_in: { provider: "campus", required: true } });
    const idle = await site.device();
    t.after(() => idle.context().close());
    await idle.clock.install();
    await idle.goto(voters[0].link);
    await logIn(idle, "voter1");
    await choose(idle, null, [[1]]);
    const stored = () => idle.evaluate(() => Object.values(sessionStorage).join());
    const { code, pass } = JSON.parse(await stored());
    const vote = () => site.narad("vote", `${voters[0].link.replace(voters[0].code, code)}&pass=${pass}`, "--answer", "2");

    await idle.clock.fastForward("14:00");
    await idle.locator("#stay").waitFor();
    await vote();
    await idle.clock.fastForward("01:01");
    await idle.getByRole("heading", { name: "You are signed out" }).waitFor();
    assert.doesNotMatch(await stored(), /code|pass|voter1/);
    await assert.rejects(vote(), /sign in/);
    assert.equal((await site.api("GET", `/${reference}`)).replaced_ballots, 0);
  });

  await t.test("spoilt tokens, new keys and a provider that is down", async () => {
    const { voters, reference } = await site.election({ title: "Club", questions, sign_in: { provider: "campus" } });
    for (const spoil of [{ iss: "https://other.example.org" }, { aud: "other" }, { nonce: "other" }, { forged: true }, { exp: 1e9 }]) {
      await control({ spoil });
      await page.goto(`/e/${reference}/sign-in`);
      await logIn(page, "voter2");
      await problem(page, "failed");
    }
    await control({ spoil: null, rotate: true });
    await page.goto(`/e/${reference}/vote`);
    await screen(page, "code");
    await inspect(page, "sign-in-or-code");
    await logIn(page, "voter2", "#sign-in");
    await screen(page, "welcome");

    // The board trusts the provider's last answer for a while, unless a sign-in finds it gone.
    const trip = await page.request.get(`/e/${reference}/sign-in/start`, { maxRedirects: 0 });
    await control({ down: true });
    await page.goto(`/sign-in/campus/callback?code=late&state=${new URL(trip.headers().location).searchParams.get("state")}`);
    await problem(page, "down");
    for (const language of ["en", "de", "es", "fr", "hi"]) {
      await page.goto(`/e/${reference}/sign-in/start?lang=${language}`);
      await problem(page, "down");
      assert.equal(await page.locator("html").getAttribute("lang"), language);
      await inspect(page, `sign-in-down-${language}`);
    }
    await choose(page, voters[0].link, [[1]]);
    await cast(page);
    await control({ down: false });
    assert.doesNotMatch(site.log, /eyJ/);
  });

  await t.test("an organiser signs in and opens the roll", async () => {
    await page.goto("/login");
    await inspect(page, "sign-in-login");
    await logIn(page, "chair", "text=Sign in with Campus");
    await page.getByRole("link", { name: "Account", exact: true }).click();
    await inspect(page, "sign-in-account");
    await page.getByLabel("Name of a new token").fill("test");
    await page.getByRole("button", { name: "Create token" }).click();
    const headers = { Authorization: `Bearer ${await page.getByLabel("Your new token").inputValue()}`, "Content-Type": "application/json" };
    const created = await fetch(`${site.url}/api/v1/elections`, { method: "POST", headers, body: JSON.stringify({ title: "Assembly", questions, trustees: ["T"], min_ballots: 1 }) });
    const { reference, ceremony } = await created.json();
    await site.narad("trustee", ceremony.trustees[0].invitation, "--key", "t.key", "--wait");

    await page.goto(`/manage/${reference}`);
    await page.getByRole("link", { name: "Set up sign-in" }).click();
    await page.getByLabel("Campus").check();
    await page.getByLabel("No list: anyone").check();
    await page.getByRole("button", { name: "Save" }).click();
    await page.getByRole("alert").waitFor();
    await page.getByLabel("No list: the domain").fill("@Example.org");
    await page.getByLabel("No list: the group").fill(group);
    await inspect(page, "sign-in-settings");
    await page.getByRole("button", { name: "Save" }).click();
    await page.getByRole("link", { name: "Review and open" }).click();
    await inspect(page, "sign-in-opening");
    for (const box of await page.locator("main form [type=checkbox]").all()) await box.check();
    await page.locator("main form button").click();
    await page.getByRole("link", { name: "Get the link" }).click();
    const link = await page.getByLabel("Share this link").inputValue();
    await page.getByRole("button", { name: "Sign out" }).click();
    await page.waitForURL("/login");

    await page.goto(link);
    await logIn(page, "stranger");
    await choose(page, null, [[2]]);
    await cast(page);
    await page.goto(`/e/${reference}`);
    assert.match(await page.locator("#open-roll").innerText(), /invented voters would not show.*example\.org/);
    await inspect(page, "sign-in-public");

    await fetch(`${site.url}/api/v1/elections/${reference}/close`, { method: "POST", headers, body: "{}" });
    await page.goto(`/e/${reference}/trustee`);
    await loadKey(page, join(site.dir, "t.key"));
    await reached(page, "Check, then count");
    assert.match(await page.locator("#step").innerText(), /The roll is open to/);
  });
});
