// Steps on the organiser's pages. Each takes a page on which an organiser is signed
// in, and ends on the checklist unless it says otherwise.

const press = (page, name) => page.getByRole("button", { name, exact: true }).click();

/** Goes to the checklist and follows one of its links. */
export async function follow(page, reference, name) {
  await page.goto(`/manage/${reference}`);
  await page.getByRole("link", { name }).click();
  await page.waitForLoadState("domcontentloaded");
}

/** Starts an election, and returns its reference. */
export async function createElection(page, title) {
  await page.goto("/");
  await page.getByLabel("Title").fill(title);
  await press(page, "Create election");
  await page.waitForURL(/\/manage\/\w+$/);
  return page.url().split("/").pop();
}

const methods = { choose: "Most votes", rank: "Points by place", score: "Points to give" };

/** Adds a question that is chosen, ranked or scored, given as in the API, and ends on the list of questions. */
export async function addQuestion(page, reference, { text, description = "", options, kind = "choose", min, max, blank, budget, seats }) {
  await page.goto(`/manage/${reference}/questions/edit`);
  await page.getByRole("radio", { name: seats ? "Several seats" : "One winner" }).check();
  await page.getByLabel("Question", { exact: true }).fill(text);
  await page.getByLabel("Explanation").fill(description);
  await page.getByLabel("Candidates or options").fill(options.join("\n"));
  await page.getByRole("radio", { name: new RegExp(`^${methods[kind]}`) }).check();
  const numbers = { "At least": min, [kind === "score" ? "Highest score" : "At most"]: max, "Budget (optional)": budget, "Number of winners": seats };
  for (const [label, value] of Object.entries(numbers)) {
    if (value !== undefined) await page.getByLabel(label, { exact: true }).fill(String(value));
  }
  if (blank) await page.getByLabel("Offer a blank vote").check();
  await press(page, "Save question");
  await page.waitForURL(`/manage/${reference}/questions`);
}

/** Names the trustees, returns their invitations, and ends on the trustees' page. */
export async function setTrustees(page, reference, names, quorum = "") {
  await follow(page, reference, "Choose trustees");
  await page.getByLabel("Trustees’ names").fill(names.join("\n"));
  await page.getByLabel("How many are needed").fill(String(quorum));
  await press(page, "Save trustees");
  return Promise.all(names.map((name) => page.getByLabel(`Invitation for ${name}`, { exact: true }).inputValue()));
}

/** Opens the election, and returns its public link, which has the id. */
export async function openElection(page, reference) {
  await follow(page, reference, "Review and open");
  await press(page, "Open the election");
  return page.getByRole("link", { name: "Public page" }).getAttribute("href");
}

/** Closes voting, and returns the link at which the trustees count. */
export async function closeElection(page, reference) {
  await follow(page, reference, "Close voting");
  await press(page, "Close voting now");
  return page.getByLabel("Send the trustees this link").inputValue();
}
