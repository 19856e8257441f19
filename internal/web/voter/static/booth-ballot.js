// Takes the voter from the welcome through the questions to the review, where they cast or audit.
import { summary } from "./booth-answer.js";
import { deliver } from "./booth-cast.js";
import { arrival } from "./booth-load.js";
import { described } from "./booth-looks.js";
import { auditCodes } from "./booth-parts.js";
import { controls, widgetOf } from "./booth-question.js";
import { checkVote, earlierVote, guarded, screen, wait } from "./booth-screen.js";
import { session } from "./booth-session.js";
import { draft, go, prepare, state } from "./booth-state.js";
import { actions, announce, button, card, electionCode, grouped, home, outLink, paragraph, say, scheduled, step } from "./booth-view.js";
import { download, element } from "./page.js";

const answers = () => state.choices.map((choice, i) => widgetOf(state.election.questions[i]).answer?.(choice) ?? choice.values);

/**
 * Notes where the voter is, and gives that an entry in the tab's history. The entry holds nothing else.
 * @param {number} place
 */
function reach(place) {
  state.position = place;
  if ((history.state?.place ?? -1) !== place) history.pushState({ place }, "");
}

/**
 * Shows a place in the booth, or the first question before it that has no legal answer.
 * @param {number} place
 */
export function goTo(place) {
  const open = state.election.questions.findIndex((question, i) => i < place && widgetOf(question).fault?.(question, state.choices[i]));
  const allowed = open < 0 ? Math.min(place, state.choices.length) : open;
  history.replaceState({ place: allowed }, "");
  if (allowed < 0) welcome();
  else if (allowed < state.choices.length) ask(allowed);
  else review();
}

export function welcome() {
  const { title, links = [], modulus, revoting, questions } = state.election;
  const webLinks = links.filter(({ url }) => /^https?:\/\//.test(url));
  reach(-1);
  state.told = Boolean(state.earlier);
  screen("welcome", { title, above: "" },
    ...described(state.election),
    webLinks.length > 0 && element("ul", { class: "rows" }, ...webLinks.map((link) => element("li", {}, outLink(link.url, link.text)))),
    Boolean(modulus) && element("p", { id: "modulus", class: "notice bad" }, say("modulus")),
    earlierVote(say("voted_before")),
    !draft && electionCode(state.election, !session.linked),
    card(element("h2", {}, say("how_title")), element("ol", {}, ...["how_choose", "how_review", "how_cast"].map((name) => element("li", {}, say(name)))),
      paragraph(`${say("private")} ${say(revoting === false ? "once" : "again")}`, "muted"),
      state.status.deadline && scheduled("closes", state.status.deadline, "muted")),
    questions.length > 0 && actions(step("start", say(state.earlier ? "vote_again" : "start"), () => ask(0)), !draft && checkVote()));
}

/**
 * @param {number} index
 * @param {boolean} [amending] whether the voter came from the review
 */
function ask(index, amending = false) {
  const [question, choice, total] = [state.election.questions[index], state.choices[index], state.choices.length];
  const { instruction, progress, fault } = widgetOf(question);
  const tally = element("p", { id: "tally", role: "status" }, progress(question, choice));
  const problem = element("p", { id: "problem", role: "alert", class: "notice bad", hidden: true });
  const last = amending || index === total - 1;
  const changed = () => {
    [problem.hidden, tally.hidden] = [true, false];
    tally.textContent = progress(question, choice);
  };
  const next = () => {
    problem.textContent = fault?.(question, choice) ?? "";
    if (problem.textContent) [problem.hidden, tally.hidden] = [false, true];
    else if (last) review();
    else ask(index + 1);
  };
  state.midway = !draft;
  reach(index);
  screen("question", { title: question.text, above: say("question", { number: index + 1, total }) },
    ...described(state.election, question),
    element("p", { id: "instruction" }, instruction(question)),
    say(`published_${question.kind}`) && element("p", { id: "published", class: "notice" }, say(`published_${question.kind}`)),
    ...controls(question, choice, changed),
    element("div", { class: "dock" }, tally, problem, actions(
      step("back", say("back"), () => (index ? ask(index - 1) : welcome()), "secondary"),
      step("next", say(last ? "to_review" : "next"), next))));
}

/** Seals the ballot before it offers to cast or audit, so that it cannot know which is coming. */
export const review = guarded(async () => {
  const cast = step("cast", say("cast"), guarded(async () => {
    if (draft) return screen("previewed", { standing: say("preview") }, paragraph(say("previewed")), actions(step("start", say("back"), welcome, "secondary")));
    wait("sending", say("sending"));
    await deliver({ tracker, body: await go("release") }, false, review);
  }));
  const check = step("audit", say("audit"), guarded(() => audit(tracker)), "secondary");
  const sealed = element("div", { class: "unsent" }, paragraph(say(draft ? "preview_tracker" : "sealing")), ...(draft || state.loaded ? [] : [arrival()]));
  const before = element("div", { class: "unsent" });
  /** @param {number} index */
  const change = (index) => {
    prepare();
    ask(index, true);
  };
  reach(state.choices.length);
  screen("review", { standing: say("one_step", { cast: say("cast") }) }, before, summary(state.election.questions, state.choices.map((choice) => choice.values), change), sealed, element("div", { class: "dock" }, actions(cast)),
    !draft && element("details", { id: "doubt" }, element("summary", {}, say("audit_offer")), paragraph(say("audit_why")), check));
  cast.disabled = check.disabled = !draft;
  const mine = state.turn;
  try {
    await state.admitted();
  } catch (error) {
    if (mine === state.turn) throw error;
  }
  if (mine !== state.turn) return;
  if (!state.told) before.append(earlierVote(say("voted_before"), "last-tracker") ?? "");
  const tracker = await go("seal", [answers()]);
  if (draft || mine !== state.turn) return;
  sealed.replaceChildren(paragraph(say("sealed")), grouped(tracker));
  cast.disabled = check.disabled = false;
  announce(say("ready"));
});

/** @param {string} tracker */
async function audit(tracker) {
  wait("spoiling");
  const words = await go("spoil");
  const link = `${home}/audit#audit=${words}`;
  const codes = await auditCodes(go, words, tracker);
  prepare();
  history.pushState({ place: state.position }, ""); // so that Back leads to the review
  screen("audit", {},
    paragraph(say("audit_spoiled")),
    card(...codes,
      element("p", {}, outLink(link, say("audit_link"), "audit-link")),
      element("details", { id: "audit-other" }, element("summary", {}, say("audit_text")),
        element("textarea", { id: "audit-text", class: "mono", rows: 5, readonly: true, "aria-label": say("audit_text") }, words),
        actions(button(say("audit_save"), () => download("audit.txt", `${words}\n`), { id: "save-audit", class: "secondary" })))),
    element("div", { class: "unsent" }, paragraph(say("audit_compare")), grouped(tracker)),
    actions(step("resume", say("audit_resume"), review)));
}
