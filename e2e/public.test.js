import assert from "node:assert/strict";
import { test } from "node:test";
import { downloaded, inspect, start } from "./harness.js";
import { count, verify } from "./trustee-steps.js";

const markup = "<img src=x onerror=alert(1)>";
const definition = {
  title: "Garden club <i>annual</i> vote", description: "Two seats on the committee,\nand next year's outing.",
  time_zone: "Europe/Paris", closes: "2091-06-01T16:00:00Z",
  questions: [
    { text: "Committee", kind: "choose", options: ["Oak", markup, "=1+1", "Yew"], min: 1, max: 2, blank: true, seats: 2 },
    { text: "Outing", kind: "score", options: ["Coast", "Hills"], max: 3 },
  ],
};

test("a visitor follows an election to a verified result", async (t) => {
  const site = await start(t);
  const { reference, link, id, keys, voters } = await site.election(definition, 4);
  const vote = async (voter, first, second) => /[0-9a-f]{64}/.exec(await site.narad("vote", voters[voter].link, "-a", first, "-a", second))[0];
  const replaced = await vote(0, "4", "0 0");
  const kept = await vote(0, "1 2", "3 1");
  await vote(1, "1 3", "2 1");
  await vote(2, "", "0 0");
  await site.api("POST", `/${reference}/voters`, [{ email: "late@example.org" }]);
  const page = await site.device();

  await t.test("while voting is open", async () => {
    await page.goto(link);
    assert.match(await page.locator("main").innerText(), /Voting is open[^]*1 June 2091, 18:00 \(Paris, UTC\+2\)[^]*3 of 5 voters/);
    assert.equal(await page.locator("#replaced").innerText(), "1");
    const code = /Election code: (\S+)/.exec(await site.narad("verify", link))[1];
    const compare = async (typed) => {
      await page.getByLabel("announced election code").fill(typed);
      return page.locator("#compare-code-verdict").innerText();
    };
    assert.equal(await compare(code.toLowerCase().replaceAll("-", " ").replaceAll("0", "o").replaceAll("1", "l")), "They match.");
    assert.match(await compare(code.slice(0, -1)), /incomplete/);
    assert.equal(await compare(id), "They match.");
    assert.equal(await compare(" - "), "");
    assert.match(await compare(`${code}0`), /do NOT match/);
    assert.match(await compare(code.slice(0, -1) + (code.endsWith("A") ? "B" : "A")), /do NOT match.*do not vote/);
    await inspect(page, "public-open");
    await page.getByLabel("Tracker").fill(replaced.slice(0, 8).toUpperCase());
    await page.getByRole("button", { name: "Search" }).click();
    await page.getByText("was replaced by a later one").waitFor();
    assert.equal(new URL(page.url()).hash, `#id=${id}`);
    await inspect(page, "public-ballot");
    await page.goto(`/e/${reference}/log?lang=de`);
    await inspect(page, "public-log");
  });

  await site.api("POST", `/${reference}/close`, {});
  await count(page, reference, keys[0]);

  await t.test("without JavaScript", async () => {
    const plain = await site.device({ javaScriptEnabled: false });
    await plain.goto(link);
    assert.deepEqual((await plain.locator(".chart tbody").first().innerText()).split(/\s*[\n\t]\s*/).filter(Boolean),
      ["Oak Wins", "2", "66.7%", `${markup} Tied`, "1", "33.3%", "=1+1 Tied", "1", "33.3%", "Yew", "0", "0.0%", "Blank votes", "1", "33.3%"]);
    await plain.getByLabel("Tracker").fill(kept);
    await plain.getByRole("button", { name: "Search" }).click();
    await plain.getByText("This ballot was counted").waitFor();
    const { path } = await downloaded(plain, () => plain.getByRole("link", { name: "Download the receipt" }).click());
    assert.match(await site.narad("verify", link, "--receipt", path), /the one that counts/);
  });

  await t.test("the record verifies, and is compared with the page", async () => {
    await page.goto(link);
    assert.match(await verify(page), /gives the result on this page[^]*election that your link names/);
    await page.getByText("What was checked").click();
    assert.match(await page.locator("#verdict details").innerText(), /4 ballots/);
    await inspect(page, "public-result");
    await page.locator(".chart td.number").first().evaluate((total) => (total.textContent = "3"));
    assert.match(await verify(page), /differs from this page[^]*Oak: 2/);
    for (const lie of ["#replaced", "#election-code"]) {
      await page.reload();
      await page.locator(lie).evaluate((shown) => (shown.textContent = "0"));
      assert.match(await verify(page), /differs from this page/);
    }
  });

  await t.test("a tampered record names its entry and rule", async () => {
    const record = Buffer.from(await (await fetch(`${site.url}/api/v1/elections/${reference}/record`)).arrayBuffer());
    record[record.length - 1] ^= 1;
    await page.goto(`/e/${reference}?lang=hi`);
    await page.context().route("**/record", (route) => route.fulfill({ body: record }), { times: 1 });
    assert.match(await verify(page), /रिकॉर्ड सही नहीं है[^]*Entry \d+ \(result\)[^]*टूटा नियम: \w+/);
    await inspect(page, "public-tampered");
  });

  await t.test("another election's id fails, and a lost connection accuses nobody", async () => {
    await page.goto(`/e/${reference}#id=${"0".repeat(63)}1`);
    await page.getByText("not the election that your link names").waitFor();
    assert.match(await verify(page), /does NOT verify[^]*Rule broken: manifest/);
    await page.context().route("**/record", (route) => route.abort(), { times: 1 });
    assert.match(await verify(page), /could not finish/);
    await page.reload();
    await page.context().route("**/checker.wasm*", (route) => route.abort());
    assert.match(await verify(page), /could not finish[^]*did not arrive/);
  });
});

test("the browser's verifier warns of an organiser who overwrites ballots", async (t) => {
  const site = await start(t);
  const { reference, voters } = await site.election(definition, 3);
  for (const voter of [0, 1, 2, 0, 1]) await site.narad("vote", voters[voter].link, "-a", "1", "-a", "0 0");
  const page = await site.device();
  await page.goto(`/e/${reference}?lang=de`);
  assert.match(await verify(page), /mit fremden Codes[^]*only 1 of the 3 credentials[^]*Ersetzte Stimmzettel: 2/);
  await inspect(page, "public-overwritten");
});
