// Lets a voter in by their code, and out again.
import { board } from "./board.js";
import { leaveToSignIn, signInOffer, signOut } from "./booth-account.js";
import { goTo, review, welcome } from "./booth-ballot.js";
import { deliver, receipt } from "./booth-cast.js";
import { once } from "./booth-load.js";
import { unanswered } from "./booth-question.js";
import { checkVote, failed, guarded, screen, stop, wait } from "./booth-screen.js";
import { send } from "./booth-send.js";
import { endingOf, forgetVoter, idleLimit, idleTime, keep, session } from "./booth-session.js";
import { admit, load, prepare, shown, state } from "./booth-state.js";
import { actions, causeOf, paragraph, say, showElectionId, step } from "./booth-view.js";
import { byId, element, text } from "./page.js";

const clockError = Number(byId("screen").dataset.now) - Date.now();

/** Returns the rule by which the board would refuse any ballot now, or "". */
function shut() {
  const now = Date.now() + clockError;
  if (state.status.stage === "cancelled") return "cancelled";
  if (state.status.stage !== "voting") return "stage";
  if (state.status.deadline && now >= Date.parse(state.status.deadline)) return "deadline";
  return state.status.opens && now < Date.parse(state.status.opens) ? "opening" : "";
}

export const begin = guarded(async () => {
  const offered = shown && JSON.parse(shown);
  if (offered && offered.id === (session.id ?? offered.id)) [state.election, state.status] = [offered, JSON.parse(byId("status").textContent ?? "")];
  else [state.election, state.status] = await Promise.all([load(), board("")]);
  state.choices = state.election.questions.map(unanswered);
  keep({ id: state.election.id });
  showElectionId(state.election.id ?? "");
  load().catch((error) => ["manifest", "module"].includes(causeOf(error)) && failed(error, begin));
  if (state.known || !(session.code || session.placed)) await resume();
  else if (idleTime() >= idleLimit) expire();
  else askWhose(resume);
});

export const resume = guarded(async () => {
  if (session.placed || session.pending) {
    wait("entering", say("sending"));
    await load();
  }
  if (session.placed?.key) return receipt(session.placed);
  // A reload has forgotten the choices.
  if (session.pending) return deliver(session.pending, true, session.pending === state.restored ? welcome : review);
  if (shut()) return stop(shut(), begin);
  if (leaveToSignIn(state.status.sign_in)) return;
  if (session.code) return enter(session.code);
  askCode();
  load().then(prepare, () => {});
});

/**
 * Asks whether the code that this tab holds is that of the person who is here now.
 * @param {() => unknown} goOn
 */
export function askWhose(goOn) {
  state.known = false;
  screen("whose", { standing: "" }, paragraph(session.account ? `${text("signin.as")} ${session.account}` : say("whose", { ending: session.ending ?? "" })),
    actions(step("not-mine", say("whose_other"), nextVoter), step("mine", say("whose_mine"), () => {
      state.known = true;
      goOn();
    }, "secondary")));
}

/** Drops the voter's code and choices. A ballot that they cast, and whose fate is unknown, is sent once more. */
function forget() {
  if (session.pending) send(session.pending.body, true);
  forgetVoter();
  state.visitor++;
  Object.assign(state, { earlier: undefined, key: "", known: false, midway: false, told: false, position: -1, choices: state.election.questions.map(unanswered) });
  prepare();
}

export function nextVoter() {
  const { pass } = session;
  forget();
  if (pass) signOut(pass);
  else resume();
}

export function expire() {
  const standing = session.placed ? "" : say(session.pending ? "unknown" : "not_cast");
  const { pass } = session;
  forget();
  if (pass) return void signOut(pass); // which warns that the account is still signed in elsewhere
  screen("idle", { standing }, paragraph(say("idle")), actions(step("other-code", say("other_code"), nextVoter)));
}

/** Asks for a code. A voter who mistyped theirs keeps any choices. */
export function askCode(typed = "", problem = "") {
  [state.earlier, state.key] = [undefined, ""];
  state.visitor++;
  forgetVoter();
  // With no name, the field is never part of a request.
  const input = element("input", {
    id: "code", class: "mono", value: typed, autocomplete: "off", autocapitalize: "characters", autocorrect: "off", spellcheck: "false",
    "aria-describedby": "code-hint code-problem", "aria-invalid": String(Boolean(problem)),
  });
  const form = element("form", { class: "card" },
    element("p", { id: "code-problem", class: "notice bad", role: "alert", hidden: !problem }, problem),
    element("div", { class: "field" }, element("label", { for: "code" }, say("code_label")), element("p", { id: "code-hint", class: "hint" }, say("code_hint")), input),
    actions(element("button", { id: "enter" }, say("continue")), checkVote()));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    state.visitor++;
    guarded(() => enter(input.value, true))();
  });
  screen("code", {}, signInOffer(state.status.sign_in), form);
  if (problem) input.focus();
}

/**
 * Lets a voter in. Their code is checked meanwhile, unless it was typed and can be checked at once.
 * @param {string} code
 * @param {boolean} [typed]
 */
async function enter(code, typed = false) {
  const mine = state.visitor;
  state.known = true;
  keep({ code, ending: endingOf(code), active: Date.now() });
  state.admitted = once(() => admit(code));
  if (typed && state.loaded) {
    wait("entering");
    await state.admitted();
  }
  goTo(state.position);
  state.admitted().then(() => state.earlier && !state.told && byId("screen").dataset.screen === "welcome" && welcome(), (error) => {
    // A bad connection is no reason to interrupt: the review tries again.
    if (mine === state.visitor && !["network", "download", "other"].includes(causeOf(error))) failed(error, () => goTo(state.position));
  });
}
