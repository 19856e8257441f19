// The frame of the booth's screens, and the screens that say why the voter cannot go on.
import { Failure } from "./board.js";
import { showAccount } from "./booth-account.js";
import { showHolder } from "./booth-idle.js";
import { arrival } from "./booth-load.js";
import { handOver, keep, session } from "./booth-session.js";
import { go, load, state } from "./booth-state.js";
import { actions, card, causeOf, grouped, home, paragraph, say, scheduled, show, step, votedAt } from "./booth-view.js";
import { element } from "./page.js";

/** @typedef {import("./booth-view.js").Part} Part */

/**
 * The ways from any screen back to the entrance. booth.js sets them, since the entrance imports this module.
 * @type {{nextVoter: () => void, askCode: (typed?: string, problem?: string) => void}}
 */
export const entrance = { nextVoter() {}, askCode() {} };

/**
 * @param {string} name
 * @param {{title?: string, above?: string, standing?: string}} head
 * @param {...Part} parts
 */
export function screen(name, head, ...parts) {
  state.turn++;
  show(name, { title: say(`${name}_title`), above: state.election.title, standing: say(state.earlier ? "not_yet_again" : "not_yet"), ...head }, ...parts);
  if (state.known && session.pass && !session.pending) showAccount(entrance.nextVoter);
  else showHolder(state.known && Boolean(session.code) && !session.pending && entrance.nextVoter);
}

/**
 * Returns an action that shows its failure, and offers itself again.
 * @param {() => Promise<unknown>} action
 * @returns {() => Promise<unknown>}
 */
export function guarded(action) {
  const attempt = () => {
    const mine = state.visitor;
    return action().catch((error) => mine === state.visitor && failed(error, attempt));
  };
  return attempt;
}

/** @type {(error: unknown, retry: () => unknown) => void} */
export function failed(error, retry) {
  const rule = error instanceof Failure ? error.rule : "";
  if (rule === "code" || rule === "roll") return entrance.askCode(session.code, say(`bad_${rule}`));
  if (rule === "revoked" || rule === "revote") keep({ code: undefined });
  stop(causeOf(error), retry, error);
}

/** @type {(name: string, standing?: string) => void} */
export const wait = (name, standing) => screen(name, { ...(standing && { standing }) }, arrival());

/**
 * Says why the voter cannot go on.
 * @param {string} cause
 * @param {() => unknown} retry
 * @param {unknown} [error]
 */
export function stop(cause, retry, error) {
  const passing = ["network", "download", "other", "missing", "opening", "module"].includes(cause);
  const reload = cause === "module" || cause === "opening";
  state.midway &&= passing;
  const standing = cause === "revote" ? "" : say(session.pending || session.placed ? "unknown" : "not_cast");
  screen(`stop-${cause}`, { title: say(`stop_${cause}_title`), standing },
    paragraph(say(`stop_${cause}`)),
    cause === "opening" && state.status.opens && scheduled("opens", state.status.opens),
    cause === "cancelled" && state.status.reason && paragraph(state.status.reason, "notice prose"),
    cause === "other" && error instanceof Failure && paragraph(say("error_code", { code: error.rule || error.status }), "muted"),
    cause !== "cancelled" && earlierVote(),
    actions(
      passing && step("retry", say("retry"), reload ? () => location.reload() : retry),
      ["stage", "deadline", "cancelled", "revote"].includes(cause) && checkVote(),
      (cause === "revoked" || cause === "revote") && step("other-code", say("other_code"), entrance.nextVoter, "secondary"),
      !passing && cause !== "manifest" && element("a", { href: publicPage(), class: "button secondary" }, say("public_page"))));
}

/** @type {(advice?: string, id?: string) => HTMLElement | undefined} */
export const earlierVote = (advice, id) => state.earlier && card(element("p", { id: "voted-at" }, votedAt(state.earlier)), grouped(state.earlier.tracker, id),
  advice && paragraph(advice), paragraph(say("not_you"), "notice warn"));

/** Leads to the page that checks a vote. It is left the voter's public key, and asks for a code if there is none. */
export const checkVote = (tracker = "") => step("check", say("check"), async () => {
  const { code } = session;
  if (code && !state.key) wait("entering");
  const own = state.key || (code && await load().then(() => go("identify", [code])).catch(() => ""));
  keep({ checked: own ? { id: state.election.id ?? "", key: own, tracker } : undefined });
  handOver();
  state.midway = false;
  location.assign(`${home}/check?${new URLSearchParams({ ...(tracker && { tracker }), lang: document.documentElement.lang })}#id=${state.election.id}`);
}, "secondary");

export const publicPage = () => (session.linked ? `${home}#id=${session.id}` : home);
