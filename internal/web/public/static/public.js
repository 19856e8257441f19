// The public pages: they carry a link's election id along, and verify the record.
import { Failure } from "./board.js";
import { startGo } from "./go.js";
import { byId, element, text } from "./page.js";
import { dated, linkedId, sentence, verifyRecord } from "./record.js";
import { shows, verified } from "./result.js";

/** @typedef {import("./record.js").Report} Report */

const shownId = document.getElementById("election-id")?.textContent ?? "";

function followLink() {
  const id = linkedId();
  if (shownId) byId("other-election").hidden = !id || id === shownId;
  if (!id) return;
  for (const node of document.querySelectorAll("[data-keeps-id]")) {
    const attribute = node.matches("form") ? "action" : "href";
    node.setAttribute(attribute, `${node.getAttribute(attribute)?.split("#")[0]}#${new URLSearchParams({ id })}`);
  }
}

/**
 * Reports whether the code, result, turnout and replaced ballots that the visitor sees are the report's.
 * @param {Report} report
 */
function pageAgrees(report) {
  const shown = [...document.querySelectorAll("[data-result]")];
  const results = shown.length === report.questions.length && shown.every((section, i) => shows(section, report.questions[i]));
  const binding = (document.getElementById("not-binding")?.textContent ?? "") === notBinding(report);
  // Until there is a result, ballots may have come since the page was loaded.
  const counts = byId("turnout").textContent === turnout(report) && Number(document.getElementById("replaced")?.textContent ?? 0) === report.replaced_ballots;
  return byId("election-code").textContent === report.election_code && results && binding && (!shown.length || counts);
}

/** @param {Report} report */
const notBinding = ({ binding }) => (binding === false ? text("result.not_binding") : "");

/** @param {Report} report */
const turnout = ({ ballots, voters }) => text("public.turnout_of", { ballots, voters });

/**
 * @param {string} tone
 * @param {string} key
 */
const notice = (tone, key) => element("p", { class: `notice ${tone}` }, element("strong", {}, text(key)));

/** @param {string[]} items in English */
const list = (items) => element("ul", { lang: "en" }, ...items.map((item) => element("li", {}, sentence(item))));

/**
 * Shows the verifier's warnings, which are in English, each kind under a line in the page's language.
 * @param {Report} report
 */
function warnings({ warnings = [], warning_names: names = [] }) {
  const headings = names.map((name) => text(`public.warning_${name.split("-")[0]}`) || text("public.warning_other"));
  return [...new Set(headings)].map((heading) => element("div", { class: "notice warn" },
    element("p", {}, element("strong", {}, heading)), list(warnings.filter((_, i) => headings[i] === heading).map(dated))));
}

/** @param {Report} report */
function describe(report) {
  const agrees = pageAgrees(report);
  const totals = [element("p", {}, element("strong", {}, notBinding(report))), ...report.questions.flatMap(verified)];
  return [
    ...(agrees ? [notice("good", report.questions.length ? "public.verified_result" : "public.verified_so_far")] : [notice("bad", "public.differs"), ...totals]),
    ...warnings(report),
    element("p", {}, `${text("public.turnout")}: ${turnout(report)}. ${text("public.replaced_ballots")}: ${report.replaced_ballots}. `,
      text("public.late_count", { count: report.changes?.filter((change) => change.late).length ?? 0 })),
    element("p", {}, text(linkedId() ? "public.id_linked" : "public.id_compare"), " ", element("code", {}, report.election_code)),
    element("details", { class: "field" }, element("summary", {}, text("public.checked")), list(report.checked)),
  ];
}

/** @type {import("./go.js").GoCall | undefined} */
let go;
let verifying = false;

async function verify() {
  if (verifying) return;
  verifying = true;
  const verdict = byId("verdict");
  verdict.replaceChildren();
  try {
    go ??= startGo("checker");
    verdict.replaceChildren(...describe(await verifyRecord(go, linkedId() || shownId, verdict, text("public.verifying"))));
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    const broken = error.rule && !["download", "module"].includes(error.rule);
    verdict.replaceChildren(
      notice(broken ? "bad" : "warn", broken ? "public.failed" : "public.unfinished"),
      element("p", { lang: "en" }, sentence(error.message)),
      broken ? element("p", {}, text("public.rule"), " ", element("code", {}, error.rule)) : "");
  } finally {
    verifying = false;
  }
}

followLink();
addEventListener("hashchange", followLink);
if (shownId) {
  byId("verify").hidden = false;
  byId("verify").addEventListener("click", verify);
}
