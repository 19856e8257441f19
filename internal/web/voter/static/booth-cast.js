// Casts a sealed ballot, and shows what became of it.
import { board } from "./board.js";
import { signInAgain } from "./booth-account.js";
import { once } from "./booth-load.js";
import { checkVote, entrance, guarded, publicPage, screen, stop, wait } from "./booth-screen.js";
import { send } from "./booth-send.js";
import { keep, session } from "./booth-session.js";
import { admit, go, state } from "./booth-state.js";
import { actions, button, card, causeOf, grouped, home, outLink, paragraph, qrImage, say, step } from "./booth-view.js";
import { download, element } from "./page.js";

const lookUp = (/** @type {string} */ tracker) => `${home}/ballot?tracker=${tracker}`;

/**
 * Casts a ballot, and says that it is cast, that it is not, or that this is not known.
 * @param {import("./booth-session.js").Sealed} sealed
 * @param {boolean} sentBefore
 * @param {() => unknown} back leads to where the voter makes another, if this one is refused
 * @returns {Promise<unknown>}
 */
export async function deliver(sealed, sentBefore, back) {
  const { tracker } = sealed;
  state.midway = true;
  keep({ pending: sealed });
  wait("sending", say("sending"));
  const mine = state.visitor;
  const outcome = await send(sealed.body, sentBefore);
  if (mine !== state.visitor) return;
  if (outcome.refusal) return refused(outcome.refusal, sealed, back);
  let problem = "unknown_why";
  try {
    // After a reload, the session has the code but this page has not been through it.
    state.key ||= await go("identify", [session.code ?? ""]);
    if (outcome.receipt) return await receipt({ tracker, receipt: outcome.receipt, key: state.key });
  } catch {
    problem = "bad_receipt";
  }
  screen("unknown", { standing: say("unknown") }, paragraph(say(problem)),
    actions(step("retry", say("resend"), () => deliver(sealed, true, back))),
    card(paragraph(say("unknown_later")), grouped(tracker), outLink(lookUp(tracker), say("look_up"))));
}

/**
 * @param {import("./board.js").Failure} refusal
 * @param {import("./booth-session.js").Sealed} sealed
 * @param {() => unknown} back
 */
async function refused(refusal, sealed, back) {
  keep({ pending: undefined });
  if (!refusal.rule) return stop("other", () => deliver(sealed, false, back), refusal);
  const anew = guarded(async () => {
    wait("entering");
    state.admitted = once(() => admit(session.code ?? ""));
    await state.admitted();
    return back();
  });
  if (refusal.rule === "signin") {
    state.midway = false;
    return screen("sign-in", ...signInAgain(state.status.sign_in));
  }
  if (refusal.rule === "sequence") {
    return screen("sequence", { standing: say("not_cast") }, paragraph(say("sequence")),
      actions(step("replace", say("replace"), anew), step("keep", say("keep_other"), () => {
        state.midway = false;
        keep({ code: undefined });
        location.assign(publicPage());
      }, "secondary")));
  }
  state.status = await board("").catch(() => state.status);
  stop(state.status.stage === "cancelled" ? "cancelled" : causeOf(refusal), anew, refusal);
}

/** @param {{tracker: string, receipt: string, key: string}} placed */
export async function receipt(placed) {
  const { tracker } = placed;
  await go("recall", [placed.key]);
  const file = await go("receipt", [placed.receipt, tracker]);
  const code = await go("qr", [lookUp(tracker)]);
  [state.midway, state.earlier, state.key, state.choices] = [false, undefined, placed.key, []];
  keep({ code: undefined, pending: undefined, placed });
  screen("receipt", { standing: say("is_cast") },
    card(element("h2", {}, say("tracker_title")), paragraph(say("tracker_why")),
      element("div", { class: "pair" }, grouped(tracker), qrImage(code, say("receipt_qr"))),
      paragraph(say("receipt_checked"), "muted"),
      actions(button(say("download"), () => download(`receipt-${tracker.slice(0, 12)}.txt`, file), { id: "download" }),
        outLink(lookUp(tracker), say("look_up"), "look-up"))),
    paragraph(say(state.election.revoting ? "done_again" : "done")),
    paragraph(say("check_later")),
    actions(checkVote(tracker), element("a", { href: publicPage(), class: "button secondary" }, say("public_page")),
      step("next-voter", say("next_voter"), entrance.nextVoter, "secondary")));
}
