import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { arrived, downloaded, inspect, start } from "./harness.js";

const chair = { text: "Chair", kind: "choose", options: ["Oak", "שרה כהן (2)", "Yew"], min: 1, max: 1 };
const motion = { text: "האם להעלות את דמי החבר?", kind: "motion", majority: "2/3" };

/** Works a link or button by keyboard. */
const enter = (page, role, name) => page.getByRole(role, { name }).press("Enter");

test("a secretary rehearses, and takes the minutes", async (t) => {
  const site = await start(t);
  const page = await site.organiser();

  await t.test("a rehearsal reaches a result, and leaves the draft alone", async () => {
    const questions = [chair, { text: "Trees", kind: "transferable", options: ["Oak", "Ash", "Yew"] }, { text: "Another tree", kind: "text" }];
    const { reference } = await site.api("POST", "", { title: "Garden club", questions, trustees: ["Ann", "Bo", "Cy"] });
    const before = await site.api("GET", `/${reference}/overview`);
    await page.goto(`/manage/${reference}`);
    await inspect(page, "minutes-draft");
    await enter(page, "button", "Rehearse with my own ballot");
    const ballot = site.url + await page.getByRole("link", { name: "Cast a test ballot" }).getAttribute("href");
    await inspect(page, "minutes-rehearsal");
    const booth = await site.device();
    await booth.goto(ballot);
    await booth.getByText("REHEARSAL: Garden club").first().waitFor();
    await site.narad("vote", ballot, "-a", "3", "-a", "3", "-a", "Mine");
    await enter(page, "button", "Close and count");
    await enter(page, "link", "See the test result");
    await arrived(page.getByRole("heading", { name: "REHEARSAL: Garden club" }));
    assert.match(await page.locator("main").innerText(), /decides nothing[^]*Mine[^]*6 of 6 voters/);
    const first = page.url();
    await inspect(page, "minutes-rehearsal-result");

    await enter(page, "link", "Back to setting up the real election");
    await page.waitForURL(`/manage/${reference}`);
    await enter(page, "button", "Run a rehearsal");
    await enter(page, "link", "See its report");
    await page.getByText("5 of 6 voters").waitFor();
    await page.getByRole("link", { name: `${site.url}/e/` }).waitFor();
    assert.equal(await page.getByRole("link", { name: "the real election" }).getAttribute("href"), `/manage/${reference}`);
    assert.equal((await fetch(first)).status, 404);
    assert.deepEqual(await site.api("GET", `/${reference}/overview`), before);
    assert.equal((await site.api("GET", "")).length, 1);

    await page.goto(`/manage/${reference}/dates`);
    await page.getByLabel("Voting ends").fill("2091-05-24T00:00");
    await enter(page, "button", "Save dates");
    await page.getByText("Can people still vote on 24 May?").waitFor();
    await inspect(page, "minutes-midnight");
    await enter(page, "button", "Save dates");
    await page.getByText("24 May 2091, 23:59").waitFor();
  });

  await t.test("the report, the list of who voted, the chart and a tie", async () => {
    const { reference, link, keys, voters } = await site.election({ title: "Garden club", turnout: "50%", time_zone: "Europe/Paris", questions: [chair, motion] }, 5);
    for (const [voter, choice] of [[0, 3], [1, 1], [2, 2], [3, 2], [0, 1]]) await site.narad("vote", voters[voter].link, "-a", String(choice), "-a", "1");
    await site.api("POST", `/${reference}/voters`, [{ name: "Late" }]);
    await page.goto(`/manage/${reference}`);
    await page.getByRole("alert").getByText("only 5 of 6 voters").waitFor();
    await inspect(page, "minutes-open");
    await site.api("POST", `/${reference}/close`, {});
    await site.narad("trustee", link, "--key", keys[0], "--yes", "--wait");

    await page.goto(`/manage/${reference}/turnout`);
    await inspect(page, "minutes-turnout");
    const { text } = await downloaded(page, () => enter(page, "link", "Download who has voted"));
    assert.deepEqual(text.match(/voter\d/g), ["voter1", "voter2", "voter3", "voter4"]);
    const token = ["--token", await site.narad("token", "create", "secretary@example.org", "--data", join(site.dir, "data"))];
    assert.equal(await site.narad("election", "voted", link, ...token), text.trim());
    assert.match(await site.narad("election", "turnout", link, ...token), /4 {2}by .*Paris, UTC\+\d\)$/);
    await site.narad("election", "settle-tie", link, "1", "By lot", ...token);

    await page.goto(`/manage/${reference}`);
    await enter(page, "link", "Record how a tie was settled");
    assert.equal(await page.getByLabel("How it was settled").inputValue(), "By lot");
    await page.getByLabel("How it was settled").fill("A coin was tossed at the meeting, and Oak won.");
    await page.keyboard.press("Enter");
    await page.getByText("Saved.").waitFor();
    await inspect(page, "minutes-tie");
    await page.goto(`/manage/${reference}`);
    await enter(page, "link", "Report for the minutes");
    await arrived(page.getByRole("button", { name: "Print or save as PDF" }));
    assert.match(await page.locator("main").innerText(), /4 of 6 voters \(66.7%\)[^]*quorum is 3[^]*organiser’s word on the tie\s+A coin[^]*Carried[^]*after the first ballot: 1/);
    assert.equal(await page.getByText("This is a rehearsal").count(), 0);
    await inspect(page, "minutes-report");
    if (process.env.NARAD_SCREENSHOTS) await page.pdf({ path: join(process.env.NARAD_SCREENSHOTS, "minutes-report.pdf"), format: "A4" });
  });
});
