// What the parts of the booth share while the page lasts: the module, the election, and the voter who is here.
import { board } from "./board.js";
import { loadElection, once, startBooth } from "./booth-load.js";
import { session } from "./booth-session.js";

export const draft = document.getElementById("draft")?.textContent;
/** @type {import("./go.js").GoCall} */
export const go = draft ? async () => {} : startBooth();
/** The server's word on the election, which the voter reads while the module comes. */
export const shown = document.getElementById("shown")?.textContent ?? undefined;

export const state = {
  /** @type {import("./booth-view.js").Election} */
  election: { title: "", questions: [] },
  /** @type {{stage?: string, opens?: string, deadline?: string, reason?: string, sign_in?: import("./booth-account.js").SignIn}} */
  status: {},
  /** Whether the manifest has been checked. */
  loaded: false,
  /** Counts screens, so that slow work can tell that the voter has moved on. */
  turn: 0,
  /** Counts codes, so that slow work can tell that it was for another. */
  visitor: 0,
  /**
   * The ballot that was on its way when the page was last loaded.
   * @type {import("./booth-session.js").Sealed | undefined}
   */
  restored: undefined,
  /** Whether the person here has shown that the session is theirs. */
  known: false,
  /** The voter's public key, once a code has been entered. */
  key: "",
  /**
   * Settles once the manifest and the voter's code have been checked. Nothing is sealed before.
   * @type {() => Promise<unknown>}
   */
  admitted: async () => {},
  /**
   * The ballot that a new one would replace.
   * @type {import("./booth-view.js").Place | undefined}
   */
  earlier: undefined,
  /** Whether the voter has been told of that ballot. */
  told: false,
  /** @type {import("./booth-question.js").Choice[]} */
  choices: [],
  /** Where the voter is: a question's index, -1 before the first, or their number at the review. */
  position: -1,
  /** Whether leaving would lose choices, or a ballot's outcome. */
  midway: false,
};

export const load = once(async () => {
  const checked = await loadElection(go, session.id ?? "", shown);
  state.loaded = true;
  return checked;
});

/** Starts the heavy work. If it fails, so does sealing, which reports it. */
export const prepare = () => void (state.loaded && go("prepare").catch(() => {}));

/**
 * Asks the board which ballot the voter's next one must follow.
 * @param {string} code
 */
export async function admit(code) {
  const mine = state.visitor;
  /** @type {<T>(work: Promise<T>) => Promise<T>} */
  const still = async (work) => {
    const result = await work;
    if (mine !== state.visitor) throw new Error("the voter has gone");
    return result;
  };
  await still(load());
  state.key = await still(go("identify", [code]));
  const place = await still(board("/credential", { body: { key: state.key } }));
  state.earlier = place.sequence ? place : undefined;
  await still(go("admit", [place]));
  prepare();
}
