// Opens an audited ballot on a second device. The tracker is recomputed, and never
// taken from the link: only the voter can say what the booth showed.
import { board } from "./board.js";
import { actions, card, causeOf, grouped, paragraph, say, show, showElectionId, step, summary } from "./booth-view.js";
import { startGo } from "./go.js";
import { element, text } from "./page.js";

const go = startGo("booth");

/** The audit being shown. It holds choices, so it stays out of the history. */
let current = "";

function ask(typed = "", problem = "") {
  const input = element("textarea", { id: "audit-text", class: "mono", rows: 5, spellcheck: "false", autocomplete: "off", "aria-describedby": "problem" }, typed);
  show("paste", { title: text("audit.title") },
    element("p", { id: "problem", class: "notice bad", role: "alert", hidden: !problem }, problem),
    card(element("div", { class: "field" }, element("label", { for: "audit-text" }, text("audit.paste")), input),
      actions(step("open", text("audit.open"), () => open(input.value)))));
}

/** @param {string} words an audit, or a link that holds one */
async function open(words) {
  current = words.replace(/^[^#]*#audit=/, "");
  try {
    const { election, tracker, answers } = await go("audit", [(await board("/manifest")).data, current]);
    const head = { above: election.title, standing: text("audit.not_cast") };
    /** @param {string} verdict */
    const conclude = (verdict) => show(verdict, { ...head, title: text(`audit.${verdict}_title`) },
      paragraph(text(`audit.${verdict}`), verdict === "same" ? "" : "notice bad"), actions(step("back", say("back"), compare, "secondary")));
    const compare = () => show("compare", { ...head, title: text("audit.title") },
      paragraph(text("audit.held")), summary(election.questions, answers),
      card(paragraph(text("audit.compare")), grouped(tracker)),
      actions(step("same", text("audit.yes"), () => conclude("same"), "secondary"), step("different", text("audit.no"), () => conclude("different"), "secondary")));
    showElectionId(election.id);
    compare();
  } catch (error) {
    const cause = causeOf(error);
    ask(words, cause === "manifest" ? text("audit.other_election") : cause === "other" ? text("audit.damaged") : say(`stop_${cause}`));
  }
}

function readLink() {
  const words = new URLSearchParams(location.hash.slice(1)).get("audit");
  history.replaceState(null, "", location.pathname + location.search);
  if (words) open(words);
  else ask();
}

for (const link of /** @type {NodeListOf<HTMLAnchorElement>} */ (document.querySelectorAll("a[hreflang]"))) {
  link.addEventListener("click", () => current && (link.hash = `audit=${current}`));
}
addEventListener("hashchange", readLink);
readLink();
