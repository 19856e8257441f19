// The pieces from which the booth's and the audit's screens are made.
import { Failure, reference } from "./board.js";
import { compareField } from "./compare.js";
import { byId, element, rightToLeft, text } from "./page.js";

/**
 * @typedef {{majority?: string, of?: string, quorum?: string, unranked?: string, default?: number, grades?: string[], withdrawn?: number[]}} Settings of single kinds
 * @typedef {{document?: string, shuffle?: boolean, profiles?: {option: string, statement?: string, link?: string, photo?: string}[]}} Shown
 * @typedef {{text: string, description?: string, kind: string, options: string[], min?: number, max: number, blank?: boolean, budget?: number} & Settings & Shown} Question
 * @typedef {{id?: string, code?: string, title: string, organisation?: string, logo?: string, formatted?: boolean, description?: string, links?: {text: string, url: string}[], questions: Question[], revoting?: boolean, modulus?: boolean | string}} Election
 * @typedef {{revoked: boolean, sequence: number, tracker: string, voted_at?: string}} Place the board's word on a credential
 * @typedef {Node | string | false | undefined} Part
 */

/**
 * Returns one of the booth's texts.
 * @param {string} key
 * @param {Record<string, string | number>} [values]
 */
export const say = (key, values) => text(`booth.${key}`, values);

/** The texts of a motion's answers, in the order of their numbers. */
export const motionAnswers = ["for", "against", "abstain"];

/** The election's public page. */
export const home = `${location.origin}/e/${reference}`;

const { lang } = document.documentElement;

/**
 * Writes a time in the page's language, as the voter's region does, on this device's clocks.
 * @param {string | number} time
 */
export const when = (time) => new Date(time).toLocaleString(navigator.languages.find((tag) => tag.startsWith(`${lang}-`)) ?? lang, {
  year: "numeric", month: "long", day: "numeric", hour: "numeric", minute: "2-digit", timeZoneName: "long",
});

/**
 * Says when voting opens or closes in the words of the invitation, and by this device's clock if that differs.
 * @param {"opens" | "closes"} event
 * @param {string} time
 * @param {string} [style]
 */
export function scheduled(event, time, style) {
  const date = new Date(time);
  /** @type {{words: string, offset: number} | undefined} */
  const zoned = JSON.parse(document.getElementById("times")?.textContent ?? "{}")[date.getTime()];
  const elsewhere = zoned && zoned.offset !== -60 * date.getTimezoneOffset();
  return element("p", { id: event, class: style ?? false }, say(event, { time: zoned?.words ?? when(time) }),
    ...(elsewhere ? [element("br"), say("own_time", { time: when(time) })] : []));
}

/**
 * Says when a code last voted, to stand above that ballot's tracker.
 * @param {Place} place
 */
export const votedAt = (place) => (place.voted_at ? say("voted_at", { time: when(place.voted_at) }) : say("earlier_stands"));

/** @param {Part[]} parts */
const present = (parts) => /** @type {(Node | string)[]} */ (parts.filter(Boolean));

/**
 * Has a list run from right to left if most of its names do. Each name keeps its own
 * direction, and all start at one edge.
 * @param {Element} list
 */
function align(list) {
  const names = [...list.querySelectorAll(".name")];
  if (2 * names.filter((name) => rightToLeft(name.textContent ?? "")).length > names.length) list.classList.add("rtl");
}

/**
 * Replaces the screen, and moves the focus to its heading.
 * @param {string} name
 * @param {{title: string, above?: string, standing?: string}} head standing says whether the vote is cast
 * @param {...Part} parts
 */
export function show(name, { title, above, standing }, ...parts) {
  const screen = byId("screen");
  const heading = element("h1", { id: "heading", tabindex: -1, dir: "auto", "aria-describedby": standing ? "standing" : false }, title);
  screen.dataset.screen = name;
  screen.replaceChildren(...present([
    above && element("p", { class: "eyebrow" }, above), heading,
    standing && element("p", { id: "standing", class: `notice standing ${name === "receipt" ? "good" : "warn"}` }, standing), ...parts,
  ]));
  // Or the browser would save what is ticked with the tab's history.
  for (const input of screen.querySelectorAll("input, textarea")) input.setAttribute("autocomplete", "off");
  for (const list of screen.querySelectorAll("fieldset")) align(list);
  announce("");
  heading.focus({ preventScroll: true });
  scrollTo(0, 0);
}

/**
 * Has a screen reader say something.
 * @param {string} words
 */
export function announce(words) {
  byId("announcer").textContent = words;
}

/** @param {string} id */
export function showElectionId(id) {
  byId("election-id").textContent = id;
  byId("election-fact").hidden = !id;
}

/**
 * @param {string} words
 * @param {string} [style]
 */
export const paragraph = (words, style) => element("p", { class: style ?? false }, words);

/** @param {string} option */
export const nameOf = (option) => element("span", { class: "name", dir: "auto" }, option);

/** @param {...Part} parts */
export const card = (...parts) => element("div", { class: "card" }, ...present(parts));

/** @param {...Part} parts */
export const actions = (...parts) => element("div", { class: "actions" }, ...present(parts));

/**
 * @param {string} label
 * @param {() => unknown} action
 * @param {Record<string, string | number | boolean>} [attributes]
 */
export function button(label, action, attributes = {}) {
  const made = element("button", { type: "button", ...attributes }, label);
  made.addEventListener("click", () => made.ariaDisabled !== "true" && action());
  return made;
}

/**
 * A button that leaves the screen. It ignores the second half of a double click,
 * which was aimed at the screen before.
 * @param {string} id
 * @param {string} label
 * @param {() => unknown} action
 * @param {string} [style]
 */
export function step(id, label, action, style) {
  const made = element("button", { type: "button", id, class: style ?? false }, label);
  made.addEventListener("click", (event) => event.detail < 2 && made.isConnected && action());
  made.addEventListener("keydown", (event) => event.repeat && event.key === "Enter" && event.preventDefault());
  return made;
}

/**
 * A link that leaves the booth as it is.
 * @param {string} href
 * @param {string} label
 * @param {string} [id]
 */
export const outLink = (href, label, id) => element("a", { href, id: id ?? false, target: "_blank", rel: "noreferrer" }, label);

/**
 * Sets a hash in groups of four, which copy as one word.
 * @param {string} hex
 * @param {string} [id]
 */
export const grouped = (hex, id = "tracker") =>
  element("code", { id, class: "tracker", translate: "no" }, ...(hex.match(/.{4}/g) ?? []).map((group) => element("span", {}, group)));

/**
 * Shows the election code that this device worked out from the manifest. The field
 * takes the whole id too, which is all that an older invitation has.
 * @param {Election} election
 * @param {boolean} [urged] whether nothing else ties the manifest to the voter's invitation
 */
export const electionCode = ({ id = "", code = "" }, urged = false) => card(
  element("h2", {}, say("election_code")),
  element("code", { id: "election-code", class: "tracker election-code", translate: "no" }, code),
  element("details", { id: "code-check", open: urged }, element("summary", {}, say("compare_offer")), paragraph(say("compare_code")),
    compareField([code, id], { id: "compare-election", advice: say("compare_advice") })));

/**
 * @param {{size: number, path: string}} code
 * @param {string} label
 */
export function qrImage({ size, path }, label) {
  /** @type {(tag: string, attributes: Record<string, string>) => Element} */
  const shape = (tag, attributes) => {
    const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    return made;
  };
  const image = shape("svg", { viewBox: `0 0 ${size} ${size}`, role: "img", "aria-label": label, class: size > 55 ? "qr dense" : "qr" });
  image.append(shape("rect", { width: "100%", height: "100%", fill: "#fff" }), shape("path", { d: path, "shape-rendering": "crispEdges" }));
  return image;
}

/**
 * Returns the name under which the catalogue explains an error.
 * @param {unknown} error
 */
export function causeOf(error) {
  if (!(error instanceof Failure)) return "other";
  if (say(`stop_${error.rule}`)) return error.rule;
  if (error.rule || (error.refused && error.status !== 404)) return "other";
  return error.status === 404 ? "missing" : "network";
}
