// What every page does.

for (const link of document.querySelectorAll("a[hreflang]")) {
  // A link's secrets lie in its fragment, which a change of language must keep.
  link.addEventListener("click", () => {
    /** @type {HTMLAnchorElement} */ (link).hash = location.hash;
  });
}

document.querySelector(".skip")?.addEventListener("click", (event) => {
  event.preventDefault(); // which would replace the fragment
  document.getElementById("main")?.focus();
});

// <button data-copy="ID" data-done="Copied"> copies the value of the input ID.
for (const button of /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("[data-copy]"))) {
  button.addEventListener("click", async () => {
    const input = /** @type {HTMLInputElement} */ (document.getElementById(button.dataset.copy ?? ""));
    input.select();
    if (!navigator.clipboard) return; // over plain HTTP, the text stays selected
    await navigator.clipboard.writeText(input.value);
    button.textContent = button.dataset.done ?? "";
  });
}
