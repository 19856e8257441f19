import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { vote } from "./booth-steps.js";
import { arrived, downloaded, inspect, start } from "./harness.js";
import { sendInvitations, startMail } from "./smtp.js";

const definition = {
  title: "Committee <2030>", closes: "2099-06-01T16:00:00Z", time_zone: "Europe/Paris",
  questions: [{ text: "Which colour?", kind: "choose", options: ["Red", "Green"], min: 1, max: 1 }],
};
const people = [
  { email: "one@example.org", name: "Voter <i>One</i>" }, { email: "two@example.org" }, { email: "typo@example.org" },
  { name: "=Voter Four", id: "104" }, { name: "Voter Five" },
];
const press = (page, name) => page.getByRole("button", { name }).click();

test("an organiser invites by mail and on paper, and reminds", async (t) => {
  const inbox = await startMail(t);
  const site = await start(t, { args: inbox.args });
  const page = await site.organiser();
  const { reference, voters } = await site.election(definition, people);
  const here = `/manage/${reference}/invitations`;

  await page.goto(here);
  await page.getByLabel("Language of the mail").selectOption("fr");
  await page.getByLabel("Your own message").fill("Merci de voter.");
  await press(page, "Update the preview");
  await page.locator(".letter", { hasText: /Votre invitation.*Merci de voter/s }).waitFor();
  await inspect(page, "invitations-preview");
  assert.deepEqual(inbox.messages, []);

  inbox.refused.add("typo@example.org");
  await sendInvitations(page, reference, { message: "From the committee." });
  const invitation = await inbox.received("one@example.org");
  assert.equal(invitation.link, voters[0].link);
  assert.match(invitation.text, /^Hello Voter <i>One<\/i>,.*From the committee.*1 June 2099, 18:00 \(Paris, UTC\+2\)/s);
  await page.getByRole("link", { name: "typo@example.org" }).waitFor();
  await inspect(page, "invitations-sent");
  inbox.refused.clear();
  await press(page, "Try again now");
  await inbox.received("typo@example.org");

  const phone = await site.device();
  await vote(phone, invitation.link, [[1]]);
  const receipt = await inbox.received("one@example.org", /Your vote is cast/);
  assert.equal((await phone.goto(receipt.link)).status(), 200);
  await press(page, "Send reminders");
  await inbox.received("typo@example.org", /^Reminder/);
  assert.deepEqual(inbox.messages.filter((m) => m.subject.startsWith("Reminder")).map((m) => m.link), [voters[1].link, voters[2].link]);
  await inspect(page, "invitations-reminded");

  await page.getByRole("link", { name: "Print slips for them" }).click();
  await arrived(page.getByRole("heading", { name: "Voting slips" }));
  assert.deepEqual(await page.locator(".slip-code").allTextContents(), [voters[3].code, voters[4].code]);

  await site.api("POST", `/${reference}/close`, { force: true });
  await page.goto(here);
  await page.getByText("are erased").waitFor();
  await inspect(page, "invitations-closed");
  assert(!voters.some(({ code }) => site.log.includes(code)));
});

test("without a mail server there are slips and a mail-merge file", async (t) => {
  const site = await start(t);
  const page = await site.organiser();
  const { reference, voters } = await site.election(definition, people);
  await page.goto(`/manage/${reference}/invitations`);
  await inspect(page, "invitations-no-mail");
  const { text } = await downloaded(page, () => page.getByRole("link", { name: "Download the mail-merge file" }).click());
  assert(voters.every(({ link }) => text.includes(link)) && text.includes("'=Voter Four"));

  await page.getByLabel("Language of the slips").selectOption("de");
  await press(page, "Show the slips");
  await arrived(page.getByRole("heading", { name: "Voter <i>One</i>" }));
  assert.deepEqual(await page.locator(".slip[lang=de] .slip-code").allTextContents(), voters.map(({ code }) => code));
  assert.equal(await page.locator(".slip", { hasText: (await site.api("GET", `/${reference}`)).election_code }).count(), 5);
  await inspect(page, "slips");
  const folder = process.env.NARAD_SCREENSHOTS;
  const pdf = await page.pdf({ format: "A4", path: folder && join(folder, "slips.pdf") });
  assert.equal(pdf.toString("latin1").match(/\/Type \/Page\b/g).length, 2, "four slips fit on a sheet");
  await page.emulateMedia({ media: "print" });
  await page.setViewportSize({ width: 703, height: 1032 });
  assert(await page.getByRole("button", { name: "Print" }).isHidden());
  assert((await page.locator(".slip").first().boundingBox()).height <= 1032 / 4, "a slip takes at most a quarter of the sheet");
  if (folder) await page.screenshot({ path: join(folder, "slips-print.png") });

  await page.emulateMedia({ media: "screen" });
  await page.goto(`/manage/${reference}/invitations`);
  await page.getByRole("link", { name: "See who, when and how" }).click();
  await arrived(page.getByText("Organisers have seen the codes of 5 voters."));
  assert.match(await page.locator(".rows").innerText(), /5 codes shown as slips.*5 codes downloaded.*5 codes fetched/s);
  await inspect(page, "codes-seen");
});

test("an organiser tests and schedules mail, and a voter asks for a lost link", async (t) => {
  const inbox = await startMail(t);
  const site = await start(t, { args: inbox.args });
  const page = await site.organiser();
  const { reference, voters } = await site.election(definition, [{ email: "one@example.org", name: "ليلى <i>" }]);
  await page.goto(`/manage/${reference}/invitations`);
  await page.getByLabel("Your own message").fill("From the <b>committee</b>.");
  await page.getByLabel("Contact for questions").fill("help@example.org");
  await page.getByLabel("Time of a reminder").first().fill("2099-05-30T09:00");
  await press(page, "Send a test to me");
  await page.getByText("A test is on its way").waitFor();
  await inspect(page, "invitations-tested");
  await press(page, "Send invitations");
  await page.getByRole("heading", { name: "Contact and schedule" }).waitFor();
  assert.deepEqual((await site.api("GET", `/${reference}/mail`)).settings, { contact: "help@example.org", reminders: ["2099-05-30T07:00:00Z"] });

  await page.goto(`/manage/${reference}/trustees`);
  await page.getByLabel("E-mail of").first().fill("trustee@example.org");
  await press(page, "Save and send");
  await inbox.received("trustee@example.org", /^Check your key/);
  await inspect(page, "trustees-addresses");

  const phone = await site.device();
  await phone.goto(voters[0].link.replace(/\/vote.*|#.*/, ""));
  await phone.getByRole("link", { name: "I lost my link" }).click();
  await phone.getByLabel("Your e-mail address").focus();
  await phone.keyboard.type("one@example.org");
  await inspect(phone, "lost-link");
  await phone.getByLabel("Your e-mail address").press("Enter");
  await phone.getByText("on its way").waitFor();
  await inspect(phone, "lost-link-taken");
  const { html } = await inbox.received("one@example.org", /^Your voting link/);
  await phone.goto("about:blank");
  await phone.setContent(html);
  assert.equal(await phone.getByRole("link", { name: "Vote now" }).getAttribute("href"), voters[0].link);
  await phone.getByText("Hello \u2068ليلى <i>\u2069,").waitFor();
  await inspect(phone, "mail-html");
});
