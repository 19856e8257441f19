// The booth: enter, choose, review, then cast or audit. This part starts it, and follows the browser's events.
import { goTo, welcome } from "./booth-ballot.js";
import { askCode, askWhose, begin, expire, nextVoter, resume } from "./booth-enter.js";
import { whenIdle } from "./booth-idle.js";
import { unanswered } from "./booth-question.js";
import { entrance } from "./booth-screen.js";
import { handedOver, keepAcrossLanguages, session, takeLink } from "./booth-session.js";
import { draft, prepare, state } from "./booth-state.js";
import { byId } from "./page.js";

/** The screens between which the browser's Back and Forward move. */
const passable = ["welcome", "question", "review", "audit", "previewed", "stop-download", "stop-network"];

addEventListener("beforeunload", (event) => {
  if (!state.midway) return;
  event.preventDefault();
  event.returnValue = true; // for older browsers
});

addEventListener("popstate", (event) => {
  if (location.hash || !(draft || (state.known && session.code)) || !passable.includes(byId("screen").dataset.screen ?? "")) return;
  prepare();
  goTo(event.state?.place ?? -1);
});

Object.assign(entrance, { nextVoter, askCode });
if (!draft) state.known = takeLink() === "code" || handedOver;
state.restored = session.pending;

if (draft) {
  state.election = JSON.parse(draft);
  state.election.questions = (state.election.questions ?? []).map((question) => ({ ...question, options: question.options ?? [] }));
  state.choices = state.election.questions.map(unanswered);
  welcome();
} else {
  addEventListener("hashchange", () => {
    const fragment = location.hash;
    if (!takeLink()) return;
    // A fresh page has nothing of the voter before. It reads the link again, in case storage is forbidden.
    state.midway = false;
    history.replaceState(null, "", fragment);
    location.reload();
  });
  // A browser may bring the page back as it was left, for whoever is there now.
  addEventListener("pageshow", ({ persisted }) => persisted && (session.code || session.placed) && askWhose(resume));
  keepAcrossLanguages(() => state.known);
  whenIdle(expire, () => state.midway);
  begin();
}
