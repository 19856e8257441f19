// A link's secret lies in its fragment, and goes to the server only in the form.
const secret = document.querySelector("input[name=secret]");
if (secret instanceof HTMLInputElement && location.hash) {
  secret.value = location.hash.slice(1);
}
