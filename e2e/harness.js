// What the browser tests share: a real `narad serve`, a real Chromium, and checks
// that hold on every page.
import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import axe from "axe-core";
import { chromium } from "playwright-core";

const built = process.env.NARAD_BINARY;
assert(built, "set NARAD_BINARY to a built narad, or run these tests with `go test ./e2e`");

export const password = "a long test password";

/** Waits until check returns something true. */
export async function eventually(check, what = String(check)) {
  for (const end = Date.now() + 90_000; Date.now() < end; await new Promise((r) => setTimeout(r, 50))) {
    const value = await check();
    if (value) return value;
  }
  assert.fail(`never happened: ${what}`);
}

/** Starts a server (by default `narad serve`) and a browser, until the test t ends. */
export async function start(t, { command = "serve", args = [], origins = [], binary = built } = {}) {
  const dir = mkdtempSync(join(tmpdir(), "narad-e2e-"));
  const data = command === "serve" ? ["--data", join(dir, "data")] : [];
  const server = spawn(binary, [command, "--listen", "127.0.0.1:0", ...data, ...args]);
  const site = { dir, output: "", log: "", requests: [], faults: [] };
  server.stdout.on("data", (chunk) => (site.output += chunk));
  server.stderr.on("data", (chunk) => (site.log += chunk));
  const exited = once(server, "exit");
  const browser = await chromium.launch({
    executablePath: process.env.PATH.split(delimiter).map((d) => join(d, "chromium")).find(existsSync),
  });
  t.after(async () => {
    await browser.close();
    server.kill();
    await exited;
    rmSync(dir, { recursive: true, force: true });
    assert.deepEqual(site.faults, [], "script errors, blocked content or requests to another origin");
    assert.doesNotMatch(site.log, /level=ERROR|panic/);
  });
  /** Waits for the server to print something, and returns it. */
  site.printed = async (pattern) => (await eventually(() => pattern.exec(site.output), `${pattern} in the server's output`))[0];
  site.url = await site.printed(/http:\/\/127\.0\.0\.1:\d+/);

  /** Runs a narad command in the test's folder, and returns its output. */
  site.narad = async (...words) => (await promisify(execFile)(binary, words, { cwd: dir })).stdout.trim();

  /** Opens a page on a new device. Options are those of a Playwright context. */
  site.device = async (options = {}) => {
    const context = await browser.newContext({ baseURL: site.url, viewport: { width: 360, height: 740 }, locale: "en", ...options });
    context.setDefaultTimeout(90_000);
    context.on("request", (request) => {
      site.requests.push(request);
      if (![site.url, ...origins].includes(new URL(request.url()).origin)) site.faults.push(`a request to ${request.url()}`);
    });
    context.on("weberror", (error) => site.faults.push(String(error.error())));
    context.on("console", (message) => /Content.Security.Policy/i.test(message.text()) && site.faults.push(message.text()));
    return context.newPage();
  };

  /** Returns a page on which an organiser is signed in. */
  site.organiser = async (email = "secretary@example.org") => {
    const page = await site.device({ viewport: { width: 1100, height: 800 } });
    await page.goto(await site.narad("account", "reset", email, ...data, "--url", site.url));
    await page.getByLabel("Password").fill(password);
    await page.getByRole("button", { name: "Set password" }).click();
    await page.waitForURL("/");
    return page;
  };

  /** Calls the API as that organiser. Call site.organiser first, if at all: it revokes tokens. */
  let token;
  site.api = async (method, path, body) => {
    token ??= await site.narad("token", "create", "secretary@example.org", ...data);
    const response = await fetch(`${site.url}/api/v1/elections${path}`, {
      method, body: body && JSON.stringify(body), headers: { Authorization: `Bearer ${token}`, "Content-Type": "application/json" },
    });
    const text = await response.text();
    assert(response.ok, text);
    return text && JSON.parse(text);
  };

  /** Opens an election, with trustees on the command line whose keys are in `keys`. */
  site.election = async (definition, people = 3) => {
    const { reference, ceremony } = await site.api("POST", "", definition);
    const keys = ceremony.trustees.map(({ number }) => join(dir, `${reference}-${number}.key`));
    await Promise.all(ceremony.trustees.map(({ invitation }, i) => site.narad("trustee", invitation, "--key", keys[i], "--wait")));
    const list = Array.isArray(people) ? people : Array.from({ length: people }, (_, i) => ({ email: `voter${i + 1}@example.org` }));
    await site.api("POST", `/${reference}/voters`, list);
    const { link, status } = await site.api("POST", `/${reference}/open`);
    return { reference, link, id: status.id, keys, voters: await site.api("GET", `/${reference}/voters`) };
  };
  return site;
}

/** Waits for a new page that has an element, and for all of it: a page is shown as it arrives. */
export async function arrived(element) {
  await element.waitFor();
  await element.page().waitForLoadState("domcontentloaded");
}

/** Returns the path and text of the file that action downloads. */
export async function downloaded(page, action) {
  const [download] = await Promise.all([page.waitForEvent("download"), action()]);
  const path = await download.path();
  return { path, text: readFileSync(path, "utf8") };
}

/**
 * Checks the page as it stands for WCAG 2.2 AA at 360 px, where it must not scroll
 * sideways. If NARAD_SCREENSHOTS names a folder, saves NAME-phone.png and
 * NAME-desktop.png there.
 */
export async function inspect(page, name) {
  const before = page.viewportSize();
  const folder = process.env.NARAD_SCREENSHOTS;
  if (folder) {
    mkdirSync(folder, { recursive: true });
    await page.setViewportSize({ width: 1100, height: 800 });
    await page.screenshot({ path: join(folder, `${name}-desktop.png`), fullPage: true });
  }
  await page.setViewportSize({ width: 360, height: 740 });
  if (folder) await page.screenshot({ path: join(folder, `${name}-phone.png`), fullPage: true });
  await page.evaluate(axe.source);
  const { violations, width } = await page.evaluate(async () => ({
    ...(await globalThis.axe.run({ runOnly: ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"], resultTypes: ["violations"] })),
    passes: null, inapplicable: null, width: document.documentElement.scrollWidth,
  }));
  assert.deepEqual(violations.flatMap((v) => v.nodes.map((node) => `${v.id}: ${node.html}`)), [], `${name} is not accessible`);
  assert(width <= 360, `${name} is ${width} px wide on a phone`);
  await page.setViewportSize(before);
}
