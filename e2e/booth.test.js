// The booth, as voters use it.
import assert from "node:assert/strict";
import { createHash, generateKeyPairSync } from "node:crypto";
import test from "node:test";
import { answer, audit, cast, choose, screen, tracker, vote } from "./booth-steps.js";
import { downloaded, inspect, start } from "./harness.js";

const markup = "<img src=x onerror=alert(1)>";
const pick = { text: "Who should chair the club?", kind: "choose", min: 1, max: 1, blank: true, options: ["Asha Fernleaf", "Bruno Thistle", markup] };
const many = Array.from({ length: 175 }, (_, i) => (i === 149 ? "Chloé Marigold" : `Candidate ${i + 1}`));
const everyKind = [
  pick,
  { text: "How should we spend the budget?", kind: "score", max: 1000, budget: 1000, options: ["Greenhouse", "Pond", "Beehives"] },
  { text: "Which day suits you?", kind: "rank", min: 2, max: 3, options: ["Tuesday", "Thursday", "Saturday"] },
  { text: "Who should join the committee?", kind: "choose", max: 2, options: many },
];
const define = (more) => ({ title: "Garden club: annual meeting", questions: [pick], trustees: ["Trustee"], min_ballots: 1, ...more });
const words = (page, selector) => page.locator(selector).innerText();
const focused = (page) => page.evaluate(() => document.activeElement.id);
const stored = (page) => page.evaluate(() => JSON.stringify([{ ...sessionStorage }, { ...localStorage }, document.cookie, location.href]));
const warnsOnLeaving = (page) => page.evaluate(() => !dispatchEvent(new Event("beforeunload", { cancelable: true })));

/** Inspects a screen that comes before the receipt. */
async function uncast(page, name, picture = name) {
  await screen(page, name);
  assert.match(await words(page, "#standing"), /not yet cast|No vote was cast/);
  await inspect(page, `booth-${picture}`);
}

test("the booth", async (t) => {
  const site = await start(t);
  const [page, second] = [await site.device({ hasTouch: true }), await site.device()];
  page.on("dialog", (dialog) => dialog.accept());
  const [full, plain] = [await site.election(define({ questions: everyKind })), await site.election(define(), 9)];
  const visit = async (link) => {
    await page.unrouteAll();
    await page.goto("about:blank");
    await page.goto(link);
  };
  const entries = async ({ reference }) => (await site.api("GET", `/${reference}`)).entries;
  const casts = () => site.requests.filter((request) => request.url().endsWith("/ballots")).map((request) => request.postData());
  const fresh = () => plain.voters.pop();

  await t.test("every kind is answered by keyboard and touch, audited, cast and counted", async () => {
    const { link, code } = full.voters[0];
    await visit(link);
    await uncast(page, "welcome");
    assert.equal(new URL(page.url()).hash, "");
    assert.equal(await warnsOnLeaving(page), false);
    const module = await (await fetch(`${site.url}/static/booth.wasm`)).arrayBuffer();
    assert.equal(await page.locator("#module-hash").textContent(), createHash("sha256").update(Buffer.from(module)).digest("hex"));
    const press = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    await press("Tab", "Tab", "Enter");
    assert.equal(await focused(page), "heading");
    assert(await warnsOnLeaving(page));
    await page.locator("#next").tap();
    assert.equal(await words(page, "#problem"), "Choose 1 more to go on.");
    await page.getByLabel(markup).tap();
    await press("ArrowDown");
    await uncast(page, "question", "choose");
    await press("Tab", "Tab", "Enter");

    await answer(page, [1000, "x", 0]);
    assert.match(await words(page, "#tally"), /^Pond: give a whole number/);
    await answer(page, [1000, 299, 0]);
    await press("Shift+Tab", "ArrowUp");
    await page.locator("#next").tap();
    assert.equal(await words(page, "#problem"), "Too many points. Take away 300.");
    await page.getByLabel("Greenhouse", { exact: true }).fill("699");
    await page.getByLabel("One point more: Beehives").tap();
    await uncast(page, "question", "score");
    await page.locator("#next").tap();

    await press("Tab", "Space", "Tab", "Space");
    await page.getByLabel("Saturday").tap();
    await page.getByLabel("Move up: Saturday").tap();
    await press("Enter", "Enter");
    assert.equal(await focused(page), "up-3");
    assert.equal(await page.locator("#announcer").textContent(), "Saturday is in place 1.");
    await uncast(page, "question", "rank");
    await page.locator("#next").tap();

    await answer(page, [1, 2, 175]);
    assert.equal(await words(page, "#tally"), "Too many chosen. Remove 1.");
    await page.getByLabel("Only my choices").tap();
    for (const n of [1, 2]) await page.locator(`#option-${n}`).uncheck();
    await page.getByLabel("Only my choices").tap();
    await page.getByLabel("Search the options").fill("mari CHLOE");
    assert.equal(await page.locator(".option:visible").count(), 1);
    await page.getByLabel("Chloé").tap();
    await uncast(page, "question", "filter");
    await page.locator("#next").tap();

    const first = await tracker(page);
    await uncast(page, "review");
    const { shown, recomputed, choices } = await audit(page, second);
    assert.deepEqual([shown, recomputed], [first, first]);
    assert.match(choices, /Blank vote.*Greenhouse: 699\nPond: 300\nBeehives: 1.*Saturday\nTuesday\nThursday.*Chloé Marigold\nCandidate 175/s);
    await inspect(second, "audit-compare");
    await second.locator("#different").click();
    await inspect(second, "audit-different");

    const last = await tracker(page);
    assert.notEqual(last, first);
    assert.equal(await cast(page), last);
    await inspect(page, "booth-receipt");
    assert.equal(await warnsOnLeaving(page), false);
    assert(!(await stored(page)).includes(code));
    assert.equal(await page.locator("#look-up").getAttribute("href"), `${site.url}/e/${full.reference}/ballot?tracker=${last}`);
    assert.equal(await page.getByRole("img", { name: "QR code" }).count(), 1);
    const receipt = await downloaded(page, () => page.locator("#download").click());
    await site.api("POST", `/${full.reference}/close`, {});
    await site.narad("trustee", full.link, "--key", full.keys[0], "--wait");
    const { questions } = JSON.parse(await site.narad("verify", full.link, "--receipt", receipt.path, "--json"));
    assert.deepEqual(questions.slice(0, 3).map(({ totals }) => totals.slice(0, 3)), [[0, 0, 0], [699, 300, 1], [2, 1, 3]]);
    assert.deepEqual(questions[3].totals.flatMap((n, i) => (n ? [i + 1] : [])), [150, 175]);
    await page.reload();
    await page.locator("#mine").click();
    await screen(page, "receipt");
  });

  await t.test("a typed code is forgiven, and survives a change of language", async () => {
    await visit(`/e/${plain.reference}/vote`);
    await uncast(page, "code");
    for (const [typed, problem] of [["ABC", /24 letters/], ["A".repeat(24), /not on this election's voter list/]]) {
      await page.getByLabel("Voting code", { exact: true }).fill(typed);
      await page.keyboard.press("Enter");
      await page.getByRole("alert").filter({ hasText: problem }).waitFor();
      assert.equal(await page.locator("#code").inputValue(), typed);
    }
    await page.locator("#code").fill(plain.voters[0].code.toLowerCase().replaceAll("-", " ").replaceAll("0", "o").replaceAll("1", "l"));
    await page.keyboard.press("Enter");
    await page.locator("#compare-election").fill(plain.id);
    assert.equal(await words(page, "#compare-election-verdict"), "They match.");
    for (const [language, standing] of [["de", /noch nicht abgegeben/], ["hi", /अभी डाला नहीं/]]) {
      await page.locator(`a[hreflang=${language}]`).click();
      await page.locator(`html[lang=${language}] #start`).waitFor();
      assert.match(await words(page, "#standing"), standing);
      await inspect(page, `booth-welcome-${language}`);
    }
  });

  await t.test("going back seals a new ballot, and a double click casts it once", async () => {
    const voter = fresh();
    const first = await choose(page, voter.link, [[1]]);
    await page.locator("#change-1").click();
    await page.locator("#next").click();
    assert.notEqual(await tracker(page), first);
    const before = casts().length;
    await page.locator("#cast").dblclick();
    await screen(page, "receipt");
    assert.equal(casts().length, before + 1);

    // Each link arrives as a new fragment in the same page.
    const counted = await tracker(page);
    await page.evaluate((link) => location.assign(link), voter.link);
    await uncast(page, "welcome", "revote");
    assert.equal(await tracker(page), counted);
    await page.evaluate((link) => location.assign(link), plain.voters[0].link);
    await page.getByRole("button", { name: "Start" }).waitFor();
    assert.equal(new URL(page.url()).hash, "");
  });

  await t.test("a lost answer is not known, even after a proxy's refusal, until the same bytes get a receipt", async () => {
    const sealed = await choose(page, fresh().link, [[2]]);
    const [logged, sent] = [await entries(plain), casts().length];
    await page.route("**/ballots", (route) => route.fulfill({ status: 403, json: { detail: "blocked" } }));
    await page.route("**/ballots", (route) => route.fetch().then(() => route.abort()), { times: 1 });
    await page.locator("#cast").click();
    await screen(page, "unknown");
    assert.match(await words(page, "#standing"), /not known yet/);
    await inspect(page, "booth-unknown");
    await page.unrouteAll();
    await page.reload();
    await page.locator("#mine").click();
    await screen(page, "receipt");
    assert.equal(await tracker(page), sealed);
    assert.equal(await entries(plain), logged + 1);
    assert.equal(new Set(casts().slice(sent)).size, 1);
  });

  await t.test("a first refusal is not cast, and a damaged receipt is not believed", async () => {
    await choose(page, fresh().link, [[2]]);
    await page.route("**/ballots", (route) => route.fulfill({ status: 403, json: { detail: "blocked" } }), { times: 1 });
    await page.locator("#cast").click();
    await uncast(page, "stop-other");
    await page.route("**/ballots", async (route) => {
      const json = await (await route.fetch()).json();
      const receipt = Buffer.from(json.receipt, "base64");
      receipt[receipt.length - 1] ^= 1;
      await route.fulfill({ json: { ...json, receipt: receipt.toString("base64") } });
    }, { times: 1 });
    await page.locator("#retry").click();
    await page.getByText("receipt failed this device's check").waitFor();
    await page.locator("#retry").click();
    await screen(page, "receipt");
  });

  await t.test("a competing ballot is replaced only on the voter's say", async () => {
    const { link } = fresh();
    const first = await choose(page, link, [[1]]);
    await site.narad("vote", link, "-a", "2");
    const logged = await entries(plain);
    await page.locator("#cast").click();
    await uncast(page, "sequence");
    await page.locator("#replace").click();
    assert.notEqual(await tracker(page), first);
    assert.equal(await entries(plain), logged);
    await cast(page);
    assert.equal(await entries(plain), logged + 1);
  });

  await t.test("an audit too long for one QR code is scanned in parts, saved or pasted, and a damaged or foreign one is refused", async () => {
    const long = await site.election(define({ questions: [{ text: "Rate them", kind: "score", max: 1, options: Array.from({ length: 550 }, (_, i) => `Item ${i}`) }] }));
    const shown = await choose(page, long.voters[0].link, [[1]]);
    await page.locator("#doubt summary").click();
    await page.locator("#audit").click();
    await uncast(page, "audit", "audit-long");
    const parts = [];
    for (const label of Array.from({ length: Number((await words(page, "#part")).split(" of ")[1]) }, (_, i) => `QR code ${i + 1} of`)) {
      parts.push(await page.getByRole("link", { name: label }).getAttribute("href"));
      await page.locator("#next-part").click();
    }
    // In any order, one of them twice, and after a part of another audit.
    for (const part of [parts[0].replace("part=", "part=other").slice(0, -5), parts.at(-1), ...parts.slice(1)]) {
      await second.goto("about:blank");
      await second.goto(part);
      await screen(second, "part");
    }
    await second.getByText("Now show QR code 1 in the booth").waitFor();
    await inspect(second, "audit-part");
    await second.goto(parts[0]);
    assert.equal(await tracker(second), shown);
    assert.equal(await second.evaluate(() => localStorage.length), 0);
    await page.locator("#audit-other summary").click();
    await second.goto(`/e/${long.reference}/audit`);
    await second.locator("#audit-file").setInputFiles((await downloaded(page, () => page.locator("#save-audit").click())).path);
    assert.equal(await tracker(second), shown);
    const text = await page.locator("#audit-text").inputValue();
    await second.goto(`/e/${plain.reference}/audit#audit=${text}`);
    await second.getByText("not from the election at this address").waitFor();
    await second.goto(`/e/${long.reference}/audit#audit=${text.slice(0, -9)}`);
    await second.getByText("incomplete or damaged").waitFor();
    await inspect(second, "audit-damaged");
    await second.locator("#audit-text").fill(text);
    await second.locator("#open").click();
    assert.equal(await tracker(second), shown);
  });

  await t.test("a voter who cannot vote is told why", async () => {
    const refused = async (link, cause) => {
      await visit(link);
      await uncast(page, `stop-${cause}`);
    };
    const { link, email } = fresh();
    await refused(link.replace(plain.id, full.id), "manifest");
    await site.api("POST", `/${plain.reference}/voters/replace`, { email });
    await refused(link, "revoked");
    await page.getByText("It was replaced, or you were withdrawn from the list of voters.").waitFor();
    await refused(full.voters[1].link, "stage");
    const later = await site.election(define({ opens: "2099-01-01T00:00:00Z" }));
    await refused(later.voters[0].link, "opening");
    assert.match(await page.locator("#opens").innerText(), /^Voting opens: 1 January 2099, 00:00 UTC/);

    await choose(page, fresh().link, [[1]]);
    await page.locator("#doubt summary").click();
    await page.locator("#audit").click();
    await uncast(page, "audit");
    await page.locator("#resume").click();
    await site.api("POST", `/${plain.reference}/cancel`, { reason: "A candidate was left out." });
    await page.locator("#cast").click();
    await uncast(page, "stop-cancelled");
  });

  await t.test("an unusual modulus is warned of, and without revoting a second vote is refused", async () => {
    const { n } = generateKeyPairSync("rsa", { modulusLength: 2048 }).publicKey.export({ format: "jwk" });
    const once = await site.election(define({ revoting: false, modulus: Buffer.from(n, "base64url").toString("hex") }));
    const counted = await vote(page, once.voters[0].link, [[1]]);
    await visit(once.voters[0].link);
    await screen(page, "stop-revote");
    assert.equal(await tracker(page), counted);
    await inspect(page, "booth-stop-revote");
    await visit(once.voters[1].link);
    await uncast(page, "welcome", "modulus");
    assert.match(await words(page, "#modulus"), /might be able to read ballots/);
  });

  await t.test("no request holds a code or a choice", async () => {
    const allowed = /^(\/static\/[\w.-]+(\?v=\w+)?|\/e\/\w+\/(vote|audit)(\?lang=\w\w)?|\/api\/v1\/elections\/\w+(\/manifest|\/credential|\/ballots)?)$/;
    const sizes = new Map();
    for (const request of site.requests.filter((r) => !r.url().startsWith("blob:"))) {
      const { pathname, search } = new URL(request.url());
      assert.match(pathname + search, allowed);
      assert.doesNotMatch(JSON.stringify(request.headers()), /code=|audit=|cookie|authorization/i);
      const body = request.postData();
      if (pathname.endsWith("/credential")) assert.match(body, /^\{"key":"[0-9a-f]{64}"\}$/);
      else if (pathname.endsWith("/ballots")) {
        assert.match(body, /^\{"\w+":"[\w+/=]+","\w+":"[\w+/=]+"\}$/);
        assert.equal(body.length, sizes.get(pathname) ?? body.length, "a ballot's size must not depend on its choices");
        sizes.set(pathname, body.length);
        const { ballot, envelope } = JSON.parse(body);
        const bytes = Buffer.from(ballot, "base64").toString("latin1") + Buffer.from(envelope, "base64").toString("latin1");
        for (const secret of [full.voters[0].code, full.voters[0].code.replaceAll("-", ""), "Greenhouse", "Fernleaf", "narad-audit"]) assert(!bytes.includes(secret));
      } else assert.equal(body, null);
    }
    assert(sizes.size >= 3);
  });
});
