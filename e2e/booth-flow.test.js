// The booth on a shared computer, on a bad connection, and behind a mail filter.
import assert from "node:assert/strict";
import test from "node:test";
import { answer, cast, choose, screen, tracker, vote } from "./booth-steps.js";
import { inspect, start } from "./harness.js";

const one = { kind: "choose", min: 1, max: 1 };
const questions = [{ ...one, text: "Who should chair the club?", options: ["Oak", "Yew", "ليلى (الابنة)"] }, { ...one, text: "מי יהיה הגזבר?", options: ["דנה כהן", "יוסי לוי (הבן)", "Elm"] }];
const words = (page, selector) => page.locator(selector).innerText();
const stored = (page) => page.evaluate(() => JSON.stringify([{ ...sessionStorage }, { ...localStorage }, document.cookie, history.state, location.href]));
const module = "**/booth.wasm*";

test("the booth's flow", async (t) => {
  const site = await start(t);
  const { reference, voters } = await site.election({ title: "Garden club", questions, trustees: ["Trustee"], min_ballots: 1, closes: "2099-03-01T17:00:00Z", time_zone: "Asia/Kolkata" }, 8);
  const plain = `/e/${reference}/vote`;
  /** Opens a link on a new device, once prepare has been at it. */
  const visit = async (t, link, prepare, options) => {
    const page = await site.device(options);
    t.after(() => page.context().close());
    page.on("dialog", (dialog) => dialog.accept());
    await prepare?.(page);
    await page.goto(link);
    return page;
  };
  const pickBoth = async (page) => {
    await page.locator("#start").click();
    for (const n of [2, 1]) {
      await answer(page, [n]);
      await page.locator("#next").click();
    }
  };
  /** Keeps the module from a page until the function returned is called. */
  const holdBack = () => {
    let release;
    const held = new Promise((resolve) => (release = resolve));
    return [(page) => page.route(module, (route) => held.then(() => route.continue())), release];
  };

  await t.test("the next voter is never taken for the one before", async (t) => {
    const [first, second] = voters.splice(0, 2);
    const page = await visit(t, first.link);
    await screen(page, "welcome");
    for (const address of [plain, `${plain}?lang=de`]) {
      await page.goto("about:blank");
      await page.goto(address);
      await screen(page, "whose");
    }
    await page.locator("a[hreflang=en]").click();
    await page.getByText(`ends in ${first.code.slice(-4)}`).waitFor();
    await inspect(page, "flow-whose");
    await page.locator("#not-mine").click();
    assert(!(await stored(page)).includes(first.code));
    await page.locator("#code").fill(second.code);
    await page.keyboard.press("Enter");
    await vote(page, null, [[1], [1]]);
    const voted = (await site.api("GET", `/${reference}/voters`)).filter((voter) => voter.voted).map(({ email }) => email);
    assert.deepEqual(voted, [second.email]);
    await page.locator("#next-voter").click();
    await screen(page, "code");
    assert.doesNotMatch(await stored(page), /"(code|placed|ending)|receipt/);

    await page.goto(second.link.replace("/vote", "/check"));
    await screen(page, "own");
    await page.goto(`/e/${reference}/check`);
    await screen(page, "code");
  });

  await t.test("an idle voter is warned, then forgotten", async (t) => {
    const { link, code } = voters[0];
    const page = await visit(t, link, (page) => page.clock.install());
    await page.locator("#start").click();
    await answer(page, [2]);
    await page.clock.fastForward("14:00");
    await page.locator("#stay").click();
    await page.clock.fastForward("14:00");
    await page.locator("#stay").waitFor();
    await screen(page, "question");
    await page.clock.fastForward("02:00");
    await screen(page, "idle");
    assert(!(await stored(page)).includes(code));
    await page.goBack();
    await screen(page, "idle");
    await inspect(page, "flow-idle");
  });

  await t.test("Back keeps the choices, a reload warns, nothing is stored, and the review is no receipt", async (t) => {
    const page = await visit(t, voters[0].link);
    await screen(page, "welcome");
    const kept = async () => (await stored(page)).replace(/active\\":\d+|null|\{"place":-?\d\}/g, "");
    const before = await kept();
    await pickBoth(page);
    await tracker(page);
    assert.equal(await kept(), before);
    assert.match(await words(page, "#standing"), /not yet cast. One step is left/);
    assert.match(await words(page, ".unsent:has(#tracker)"), /^This is not a receipt/);
    assert.equal(await page.locator("#screen :is(.good, .qr, .card #tracker)").count(), 0);
    await inspect(page, "flow-review");
    for (const n of [1, 2]) {
      await page.goBack();
      await page.locator(`#option-${n}[autocomplete=off]:checked`).waitFor();
    }
    await page.goBack();
    await screen(page, "welcome");
    for (let i = 0; i < 3; i++) await page.goForward();
    assert.match(await words(page, "#answers"), /Yew.*דנה כהן/s);
    const [dialog] = await Promise.all([page.waitForEvent("dialog"), page.reload()]);
    assert.equal(dialog.type(), "beforeunload");
  });

  await t.test("names stand beside their boxes, and dates are in the voter's words", async (t) => {
    const page = await visit(t, voters[0].link, null, { locale: "de-AT", timezoneId: "Europe/Vienna" });
    assert.match(await words(page, "#closes"), /: 1\. März 2099, 22:30 Uhr \(Kolkata, UTC\+5:30\)\n.*Geräts: 1\. März 2099 um 18:00 Mitteleuropäische/);
    await inspect(page, "flow-deadline");
    const local = await visit(t, voters[0].link, null, { timezoneId: "Asia/Colombo" });
    assert.equal(await words(local, "#closes"), "Voting closes: 1 March 2099, 22:30 (Kolkata, UTC+5:30)");
    await page.locator("#start").click();
    for (const side of ["left", "right"]) {
      const edges = await page.locator(".option .name").evaluateAll((names, side) => names.map((name) => {
        const range = document.createRange();
        range.selectNodeContents(name);
        return Math.round(Math.abs(range.getBoundingClientRect()[side] - name.previousSibling.getBoundingClientRect()[side]));
      }), side);
      assert.deepEqual(edges, [36, 36, 36]);
      await inspect(page, `flow-names-${side}`);
      await answer(page, [1]);
      await page.locator("#next").click();
    }
  });

  await t.test("a link that a filter rewrote leads to the booth", async (t) => {
    const { link, code } = voters.pop();
    const page = await visit(t, link.replace("#", "%2523").replace("&", "%26"));
    await vote(page, null, [[1], [1]]);
    assert.equal(page.url(), site.url + plain);
    assert.match(await site.narad("lookup", link.replace("#", "%23")), /cast with your code/);
    assert(!site.log.includes(code));
  });

  await t.test("a voter chooses before the module has come, and mends a mistyped code", async (t) => {
    const [hold, release] = holdBack();
    const page = await visit(t, plain, hold);
    await page.locator("#code").fill("A".repeat(24));
    await page.keyboard.press("Enter");
    await pickBoth(page);
    await page.locator("#arrival").waitFor();
    assert(await page.locator("#cast").isDisabled());
    await inspect(page, "flow-ahead");
    release();
    await page.getByText("not on this election's voter list").waitFor();
    await page.locator("#code").fill(voters.pop().code);
    await page.keyboard.press("Enter");
    assert.match(await words(page, "#answers"), /Yew/);
    await cast(page);
  });

  await t.test("a voter who is ahead of the module still hears of an earlier ballot", async (t) => {
    const [[hold, release], { link }] = [holdBack(), voters.pop()];
    await site.narad("vote", link, "-a", "1", "-a", "1");
    const page = await visit(t, link, hold);
    await pickBoth(page);
    release();
    await page.locator("[data-screen=review] #voted-at").waitFor();
  });

  await t.test("nothing is sealed if the server showed other questions", async (t) => {
    const [hold, release] = holdBack();
    const page = await visit(t, voters[0].link, async (page) => {
      await hold(page);
      await page.route("**/vote", async (route) => route.fulfill({ contentType: "text/html", body: (await (await route.fetch()).text()).replace('"Oak","Yew"', '"Yew","Oak"') }));
      await page.addInitScript(() => {
        const post = Worker.prototype.postMessage;
        Worker.prototype.postMessage = function (message, ports) {
          (globalThis.calls ??= []).push(message.name);
          post.call(this, message, ports);
        };
      });
    });
    await pickBoth(page);
    assert.match(await words(page, "#answers"), /Oak/);
    release();
    await screen(page, "stop-manifest");
    await page.goBack();
    await screen(page, "stop-manifest");
    assert.deepEqual((await page.evaluate(() => globalThis.calls)).filter(Boolean), ["load"]);
  });

  await t.test("a download that breaks is tried again, and the choices stay", async (t) => {
    const page = await visit(t, voters.pop().link, (page) => page.route(module, (route) => route.abort()));
    await pickBoth(page);
    await screen(page, "stop-download");
    await inspect(page, "flow-download");
    await page.unrouteAll();
    await page.route(module, (route) => route.fulfill({ headers: { "Narad-Size": "100" }, body: "a stump" }), { times: 1 });
    await page.locator("#retry").click();
    assert.match(await words(page, "#answers"), /Yew/);
    await cast(page);
  });

  await t.test("only an old browser is told that it is too old", async (t) => {
    const page = await visit(t, voters[0].link, (page) => page.addInitScript(() => {
      // What Safari 15.0 lacks.
      for (const [holder, name] of [[AbortSignal, "timeout"], [Array.prototype, "at"], [globalThis, "reportError"]]) delete holder[name];
    }));
    await choose(page, null, [[1], [1]]);
    assert(await page.locator("#old-browser").isHidden());
    const old = await visit(t, plain, (page) => page.addInitScript(() => delete globalThis.BigInt64Array), { locale: "fr" });
    assert.match(await words(old, "#old-browser:visible"), /trop ancien.*Safari 15/);
  });
});
