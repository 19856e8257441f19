import assert from "node:assert/strict";
import test from "node:test";
import { inspect, password, start } from "./harness.js";

test("the first account, a token and a co-organiser", async (t) => {
  const site = await start(t);
  const page = await site.device();
  await page.goto(await site.printed(/http:\S+\/setup#\w+/));
  await inspect(page, "setup");
  await page.getByLabel("E-mail address").fill("secretary@example.org");
  await page.getByLabel("Password").fill(password);
  await page.getByRole("button", { name: "Create account" }).click();

  await page.getByRole("link", { name: "Account", exact: true }).click();
  await page.getByLabel("Name of a new token").fill("<b>laptop</b>");
  await page.getByRole("button", { name: "Create token" }).click();
  await page.getByRole("button", { name: "Revoke <b>laptop</b>" }).waitFor();
  await inspect(page, "account");
  const token = await page.getByLabel("Your new token").inputValue();
  assert.equal(await site.narad("election", "list", "--server", site.url, "--token", token, "--json"), "[]");

  const { reference } = await site.api("POST", "", { title: "Club vote", questions: [] });
  await page.goto(`/manage/${reference}/team`);
  await page.getByRole("button", { name: "Make an invitation link" }).click();
  const link = await page.getByLabel("Send them this link").inputValue();
  await inspect(page, "team");
  const helper = await site.device();
  await helper.goto(link);
  await helper.getByLabel("E-mail address").fill("helper@example.org");
  await helper.getByLabel("Password").fill(password);
  await helper.getByRole("button", { name: "Join" }).click();
  await helper.waitForURL(`/manage/${reference}`);

  await helper.getByRole("button", { name: "Sign out" }).click();
  await helper.getByLabel("E-mail address").fill("helper@example.org");
  await helper.getByLabel("Password").fill("not the password");
  await helper.getByRole("button", { name: "Sign in" }).click();
  await helper.getByRole("alert").waitFor();
  await inspect(helper, "login");
  await helper.goto("/nowhere");
  await inspect(helper, "not-found");
});
