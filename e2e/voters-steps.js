// An organiser's steps on the pages about voters.
import { arrived } from "./harness.js";

/**
 * Imports a list, and leaves the page on the election's list of voters.
 * The file is a path, or Playwright's {name, mimeType, buffer}.
 * If given, previewed is awaited while the preview is shown.
 */
export async function importVoters(page, reference, file, previewed) {
  await page.goto(`/manage/${reference}/voters`);
  await page.getByRole("link", { name: "Import a list" }).click();
  await page.getByLabel("Upload a file").setInputFiles(file);
  await page.getByRole("button", { name: "Preview" }).click();
  await page.getByRole("heading", { name: "Check before adding" }).waitFor();
  await previewed?.();
  await page.getByRole("button", { name: /^Add [\d,]+ voters?$/ }).click();
  await arrived(page.getByText(/^Added [\d,]+ voters?\./));
}

/** Returns the personal link of the only voter whom a search finds. */
export async function personalLink(page, reference, search) {
  await page.goto(`/manage/${reference}/voters?q=${encodeURIComponent(search)}`);
  await page.getByRole("table").getByRole("link").click();
  await page.getByRole("button", { name: "Show the link" }).click();
  return page.getByLabel("Personal link").inputValue();
}
