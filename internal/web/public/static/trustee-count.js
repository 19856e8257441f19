// A trustee's part in the count.
import { Failure, address, board, reference } from "./board.js";
import { byId, download, element } from "./page.js";
import { instant, verifyRecord } from "./record.js";
import { mostChunks, sendBundle, showMixed, showTooLarge } from "./trustee-mixing.js";
import { comparable, consent, measured, roster, show, tell, theirs, warning, working } from "./trustee-view.js";

/** @typedef {import("./trustee.js").Trustee} Trustee */
/** @typedef {import("./record.js").Report & {checkpoint: {size: number}}} Report */

/** @type {Report | undefined} */
let report;
/** The release that the trustee has agreed to count. */
let agreed = "";
/** How many entries the last record had whose mix or opening the board has answered. */
let answered = 0;
/** @type {{entries: string[], file: string} | undefined} */
let opening;
/** @type {{data: string, file: string} | undefined} */
let partial;

/**
 * Returns the release that this key has decrypted in this browser, or "". If there
 * is none and one is given, notes that one first.
 * @param {Trustee} me
 * @param {string} [release]
 */
function remembered(me, release) {
  const name = `narad-trustee-release/1 ${me.pass}`;
  try {
    if (release && !localStorage.getItem(name)) localStorage.setItem(name, release);
    const noted = localStorage.getItem(name) ?? "";
    if (noted || !release) return noted;
  } catch {
    // Storage is blocked or full.
  }
  throw new Failure("this browser cannot note which ballots your key has counted, so nothing was decrypted; allow this site to store data, or use another browser", "storage");
}

/** @param {import("./record.js").Change} change */
function describe({ entry, time, added = 0, added_weight = 0, replaced = 0, deadline }) {
  const what = deadline ? `deadline moved to ${instant(deadline)}` : `voters added: ${added} (weight ${added_weight}); codes replaced: ${replaced}`;
  return element("li", {}, `Entry ${entry}, ${instant(time)}: ${what}`);
}

/**
 * Says that the chain was not compared: a page may contact only its own server.
 * @param {Report} verified
 */
function chainNotCompared(verified) {
  return element("div", { id: "chain", class: "notice warn" },
    element("p", {}, element("strong", {}, "The record was not compared with Solana."),
      " This election is also recorded there, so that its server cannot rewrite it unseen, but this page can contact only that server."),
    element("p", {}, "To compare them before you count, run this command, with the address of a Solana node that you trust in place of URL:"),
    element("p", {}, element("code", {}, `narad verify "${location.origin}/e/${reference}#id=${verified.election}" --solana URL`)),
    element("p", {}, "It must say that the record verifies and that Solana is closed, and show the same closing checkpoint as below."));
}

/** @param {[string, Node | string][]} facts */
const list = (facts) => element("dl", { class: "facts" }, ...facts.flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, value)]));

/**
 * Shows what only a person can judge: a server could isolate a voter among
 * invented ones, or show this trustee a log of their own.
 * @param {Trustee} me
 * @param {Report} verified
 * @param {{release: string, code: string}} closing
 * @param {import("./trustee-opening.js").Opened} opened
 */
function askToCount(me, verified, { release, code }, opened) {
  const late = verified.changes?.filter((change) => change.late) ?? [];
  const { size, root } = verified.closing_checkpoint;
  const checkpoint = `${size} entries: ${root.replace(/.{4}(?!$)/g, "$& ")}`;
  const weights = verified.roll_weight === verified.voters ? "" : `, weight ${verified.weight} of ${verified.roll_weight}`;
  const alone = verified.trustees.length === 1;
  /** @type {[string, Node | string][]} */
  const facts = [
    ["Election", verified.title],
    ["Election code", element("code", {}, opened.code)],
    ["Turnout", `${verified.ballots} of ${verified.voters} voters${weights}`],
    ["Replaced ballots", String(verified.replaced_ballots)],
    ["Changes after the first ballot", late.length ? element("ul", { class: "tight" }, ...late.map(describe)) : "None"],
  ];
  /** @type {[string, Node][]} */
  const technical = [
    ["Election id", element("code", {}, verified.election)],
    ["Fingerprint", element("code", {}, verified.ceremony_fingerprint)],
    ["Closing checkpoint", element("code", { id: "checkpoint" }, checkpoint)],
  ];
  const statements = [`${alone ? "The" : "The other trustees see this closing code too, and the"} election and turnout are what I expect`];
  if (verified.solana) statements.push("I know that this page has not compared the record with Solana, and I want to count");
  show("Check, then count",
    element("p", { class: "notice good" }, "The record verifies: every ballot in it is valid, and each voter's last one is counted."),
    ...(verified.warnings ?? []).filter((_, i) => verified.warning_names?.[i] !== "chain").map(warning),
    verified.solana ? chainNotCompared(verified) : "",
    list(facts),
    element("details", verified.solana ? { open: "", class: "field" } : { class: "field" }, element("summary", {}, "Technical details"), list(technical)),
    element("h3", {}, "Closing code"),
    alone
      ? "It stands for the exact ballots that you count. If anything above surprises you, do not count, and ask the organiser."
      : "Compare it with the other trustees, in person or by phone. It shows that you all count the same ballots. If it differs, or anything above surprises you, do not count, and tell them.",
    comparable("closing-code", code),
    element("p", {}, element("a", { href: address("/record"), download: `${reference}.narad` }, "Save the record"), " first, to be able to prove a result that the server withholds."),
    opened.chunks ? "Rankings and write-ins are shuffled by trustees before they are opened, so that nobody can tell whose is whose. The button does whatever is due, and then says whether you will be needed again." : "",
    consent(statements, "Count the votes", () => {
      agreed = release;
      me.wake();
    }, alone ? "" : theirs("their-closing-code", "closing code", [code, root, checkpoint, `${size} entries, root ${root}`])));
}

/**
 * Has the browser save the partial decryption, and offers to do so again.
 * @param {Trustee} me
 * @param {string} file
 */
function save(me, file) {
  const name = `narad-${reference}-trustee-${me.number}.partial`;
  download(name, file);
  byId("partial-name").textContent = name;
  byId("save-partial").onclick = () => download(name, file);
  byId("partial").hidden = false;
}

/**
 * @param {Trustee} me
 * @param {string} id
 */
async function verify(me, id) {
  show("Checking the record");
  try {
    return /** @type {Report} */ (await verifyRecord(me.go, id, byId("step"), "Your browser is checking every ballot. Keep this page open."));
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    throw new Failure(`the record was not verified, so nothing was decrypted: ${error.message}`, error.rule);
  }
}

/**
 * Mixes the verified record if that is due, and decrypts once a quorum has mixed. After an
 * outage it goes on with the same mix or opening.
 * @param {Trustee} me
 * @param {Report} verified
 * @param {string} release as it is noted
 * @param {{task: string, left: number}} due
 */
async function mixAndOpen(me, verified, release, { task, left }) {
  try {
    if (task === "mix") await sendBundle("mix", await me.go("mix", [release], measured("Shuffling", "Your browser is shuffling the answers, and proving that it changed none.")));
    if (task === "decrypt" || left === 1) {
      if (!opening) {
        opening = /** @type {{entries: string[], file: string}} */ (await me.go("open", [release], measured("Counting", "Your browser is doing your part of the count.")));
        save(me, opening.file);
      }
      await sendBundle("opening", opening.entries);
    }
    tell("news", "");
  } catch (error) {
    if (!(error instanceof Failure && error.refused)) throw error;
    if (error.rule === "stale") {
      tell("news", "another trustee's shuffle arrived first. Nobody is at fault, and this page goes on from that one");
    } else {
      // Enough others may have counted meanwhile.
      const now = await board("");
      if (now.stage === "closed" && now.mixing.tasks[me.number - 1] !== "done") throw error;
    }
  }
  answered = verified.checkpoint.size;
  report = opening = undefined;
}

/**
 * Counts if that is due, or shows what it waits for.
 * @param {Trustee} me
 * @param {import("./trustee.js").Ceremony} state
 * @param {import("./trustee-opening.js").Opened} opened
 * @returns {Promise<import("./trustee.js").Next>}
 */
export async function count(me, state, opened) {
  const { id, chunks } = opened;
  const status = await board("");
  const claimed = status.mixing?.tasks?.[me.number - 1];
  const counted = (/** @type {{number: number}} */ { number }) => status.decrypted_by?.includes(number);
  /** @param {string} label */
  const publicPage = (label) => element("p", {}, element("a", { class: "button", href: `/e/${reference}#id=${id}` }, label));
  if (status.stage === "published") {
    show("The result is published", "There is nothing left to do. Thank you.", publicPage("See the result"));
    return "end";
  }
  if (counted(me) || claimed === "done") {
    show("Your part of the count is done", `You will not be needed again, and can close this page. The result appears once ${state.quorum} trustees have counted.`,
      roster(state.trustees, (seat) => (counted(seat) ? ["good", "Has counted"] : ["", "Has not counted"])));
    return "soon";
  }
  if (status.stage === "voting") {
    show("Voting is open", element("p", { class: "notice warn" }, "One thing to do now: announce the election code below to the voters."),
      `So far ${status.ballots} of ${status.voters} voters have voted.`,
      `Counting comes after the close${status.deadline ? `, on ${instant(status.deadline)}` : ""}. You must come back to this address then, with your key file.`,
      status.voters * chunks > mostChunks ? warning(`if more than ${Math.floor(mostChunks / chunks)} vote, that is too many to shuffle in a browser, and you will need the narad program on the command line`) : "");
    return "later";
  }
  if (status.ballots * chunks > mostChunks) {
    showTooLarge(me.number, opened, status.ballots);
    return "later";
  }
  if (claimed === "wait") {
    showMixed(state, status.mixing);
    return "soon";
  }
  if (!status.counts_from) {
    show("Voting is closed", "The server is still gathering the ballots. You have yet to count: leave this page open and it goes on by itself, or come back later with your key file.");
    return "soon";
  }
  // The verified record has the last word on the complaint period, in checkDecrypt.
  if (Date.parse(status.counts_from) > Date.now() + 60_000) {
    show("The complaint period is running", `Voters can report a missing ballot until ${instant(status.counts_from)}. You have yet to count: come back after that with your key file, or leave this page open.`);
    return "later";
  }
  report ??= await verify(me, id);
  const due = await me.go("task");
  if (chunks && (report.checkpoint.size <= answered || due.task === "wait" || due.task === "done")) {
    report = undefined;
    // The record may just be newer than the status.
    if (JSON.stringify((await board("")).mixing) !== JSON.stringify(status.mixing)) return "now";
    throw new Failure("the server asks for a part that its record does not need, or has left yours out of it; tell the organiser", "record");
  }
  const { release, code } = await me.go("checkDecrypt", [remembered(me)]);
  if (agreed !== release) {
    askToCount(me, report, { release, code }, opened);
    return "soon";
  }
  if (chunks) {
    await mixAndOpen(me, report, remembered(me, release), due);
    return "now";
  }
  working("Counting");
  if (!partial) {
    partial = /** @type {{data: string, file: string}} */ (await me.go("decrypt", [remembered(me, release)]));
    save(me, partial.file);
  }
  try {
    await board("/partials", { body: { data: partial.data } });
  } catch (error) {
    // Enough others may have counted meanwhile.
    if ((await board("")).stage !== "published") throw error;
  }
  return "now";
}
