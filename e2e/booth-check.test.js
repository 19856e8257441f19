// A voter's checks, against a booth and a board that cheat.
import assert from "node:assert/strict";
import test from "node:test";
import { cast, choose, screen, tracker, vote } from "./booth-steps.js";
import { inspect, start } from "./harness.js";

const question = { text: "Who should chair the club?", kind: "choose", min: 1, max: 1, options: ["Oak", "Yew"] };
const words = (page, selector) => page.locator(selector).innerText();

/** Types into a field that compares, and returns what it says. */
async function compared(page, id, typed) {
  await page.locator(`#${id}`).fill(typed);
  return words(page, `#${id}-verdict`);
}

test("a voter's checks", async (t) => {
  const site = await start(t);
  const { reference, id, voters } = await site.election({ title: "Garden club", questions: [question], trustees: ["Trustee"], min_ballots: 1 }, 5);
  const [ann, ben, cy, dee, eve] = voters;
  const page = await site.device();
  page.on("dialog", (dialog) => dialog.accept());
  const visit = async (link) => {
    await page.goto("about:blank");
    await page.goto(link);
  };
  const enter = async (typed) => {
    await page.getByLabel("Personal link or voting code").fill(typed);
    await page.keyboard.press("Enter");
  };
  const inTerminal = async (voter, ...flags) => site.narad("vote", voter.link, "-a", "1", ...flags);
  const trackerIn = (output) => /[0-9a-f]{64}/.exec(output)[0];
  let first, second;

  await t.test("the election code comes from the manifest, whatever the board says", async () => {
    const status = await site.api("GET", `/${reference}`);
    const claimed = Array(8).fill("2222").join("-");
    await page.route(`**/elections/${reference}`, (route) => route.fulfill({ json: { ...status, election_code: claimed } }), { times: 1 });
    await visit(ann.link);
    assert.equal(await words(page, "#election-code"), status.election_code);
    await page.locator("#code-check summary").click();
    assert.equal(await compared(page, "compare-election", status.election_code.toLowerCase().replaceAll("-", " ")), "They match.");
    assert.match(await compared(page, "compare-election", claimed), /do NOT match.*do not vote here/);
    await page.locator("#check").click();
    await screen(page, "none");
    await page.locator("#booth").click();
    await screen(page, "welcome");
  });

  await t.test("the last screen checks the vote, and the first tells of it", async () => {
    first = await vote(page, null, [[1]]);
    await page.locator("#check").click();
    await screen(page, "own");
    assert.equal(await tracker(page), first);
    await inspect(page, "check-own");
    second = trackerIn(await inTerminal(ann));
    await page.locator("a[hreflang=de]").click();
    await screen(page, "replaced");
    assert.equal(await page.locator("#last-tracker").textContent(), second);
    await inspect(page, "check-replaced-de");
    await page.locator("#last").click();
    await screen(page, "own");
    assert.equal(await tracker(page), second);

    await visit(ann.link.replace("#", "?lang=en#"));
    assert.match(await words(page, "#voted-at"), /^This code voted at .*20\d\d/);
    assert.match(await words(page, "#screen"), /If that was not you/);
    await inspect(page, "booth-voted-at");
  });

  await t.test("another voter's ballot is refused in a lookup", async () => {
    const spare = trackerIn(await inTerminal(ben));
    await visit(`/e/${reference}/ballot?tracker=${second}#id=${id}`);
    assert.match(await compared(page, "compare-tracker", spare), /do NOT match/);
    await inspect(page, "check-lookup");
    await page.locator("#check").click();
    for (const [typed, problem] of [["ABC", /whole personal link/], ["A".repeat(24), /not on this election's voter list/], [ben.link.replace(id, "1".repeat(64)), /not the one that your link names/]]) {
      await enter(typed);
      await page.getByRole("alert").filter({ hasText: problem }).waitFor();
    }
    await inspect(page, "check-code");
    await enter(ben.link);
    await screen(page, "foreign");
    assert.equal(await page.locator("#last-tracker").textContent(), spare);
    await inspect(page, "check-foreign");
  });

  await t.test("a board that lies about a code is caught", async () => {
    for (const [voter, lie, asked, verdict] of [[ben, { sequence: 2, tracker: second }, "", "foreign"], [ann, { sequence: 1, tracker: first }, second, "unproven"]]) {
      await page.route("**/credential", (route) => route.fulfill({ json: { revoked: false, ...lie } }));
      await visit(`/e/${reference}/check?tracker=${asked}#id=${id}&code=${voter.code}`);
      await screen(page, verdict);
      assert.equal(new URL(page.url()).hash, `#id=${id}`);
      await page.unrouteAll();
    }
  });

  await t.test("another voter's ballot is refused in an audit", async () => {
    const made = await inTerminal(cy, "--audit");
    const link = `/e/${reference}/audit#audit=${/narad-audit\S+/.exec(made)[0]}`;
    await visit(link);
    assert.match(await compared(page, "compare-tracker", first), /do NOT match/);
    await page.locator("#same").click();
    await screen(page, "different");
    await page.locator("#back").click();
    assert.equal(await compared(page, "compare-tracker", trackerIn(made)), "They match.");
    await page.locator("#same").click();
    assert.match(await words(page, "#screen"), /not checked that this ballot is yours/);
    await page.locator("#back").click();
    await enter(dee.code);
    await screen(page, "foreign");
    await page.locator("#back").click();
    await enter(cy.link);
    await page.getByText("has cast no ballot since").waitFor();
    await page.locator("#same").click();
    assert.doesNotMatch(await words(page, "#screen"), /not checked/);

    await inTerminal(cy);
    await visit(link);
    await enter(cy.code);
    await page.getByText("a later ballot has been cast in its place").waitFor();
    assert.equal(await page.locator("#standing").count(), 0);
    await inspect(page, "audit-own");
  });

  await t.test("a sound receipt for another voter's ballot is not believed", async () => {
    await choose(page, cy.link, [[2]]);
    const sent = page.waitForRequest("**/ballots");
    const pending = { tracker: await cast(page), body: (await sent).postDataJSON() };
    await visit(dee.link);
    await screen(page, "welcome");
    await page.evaluate(([name, planted]) => {
      sessionStorage.setItem(name, JSON.stringify({ ...JSON.parse(sessionStorage.getItem(name)), pending: planted }));
    }, [`narad-booth-1.${reference}`, pending]);
    await page.reload();
    await page.locator("#mine").click();
    await page.getByText("receipt failed this device's check").waitFor();
  });

  await t.test("a code that was withdrawn is told so", async () => {
    await site.api("POST", `/${reference}/voters/withdraw`, { email: eve.email });
    await visit(`/e/${reference}/check#id=${id}&code=${eve.code}`);
    await screen(page, "revoked");
    assert.match(await words(page, "#screen"), /no longer works[^]*replaced, or you were withdrawn/);
  });

  await t.test("the link alone checks a vote after the close", async () => {
    await site.api("POST", `/${reference}/close`, {});
    await visit(ann.link);
    await screen(page, "stop-stage");
    await page.locator("#check").click();
    await screen(page, "own");
    assert.equal(await compared(page, "compare-tracker", second), "They match.");
  });

  await t.test("no request holds a code", async () => {
    for (const request of site.requests) {
      const sent = JSON.stringify([request.url().split("#")[0], request.headers(), request.postData()]);
      for (const { code } of voters) assert(!sent.replaceAll("-", "").includes(code.replaceAll("-", "")));
    }
  });
});
