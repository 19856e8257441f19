// The controls by which each kind of question is answered.
import { announce, button, paragraph, say } from "./booth-view.js";
import { element } from "./page.js";

/**
 * @typedef {import("./booth-view.js").Question} Question
 * @typedef {{values: number[], blank: boolean}} Choice an answer in the making; NaN is a mistyped score
 * @typedef {{nodes: Node[], rows: HTMLElement[]}} Controls rows has one element for each option
 */

/** Lists longer than this get a filter. */
const shortList = 12;

/**
 * @param {Question} question
 * @returns {Choice}
 */
export const unanswered = ({ kind, options }) => ({ values: kind === "score" ? options.map(() => 0) : [], blank: false });

/** @param {number[]} values */
const sum = (values) => values.reduce((total, n) => total + (n || 0), 0);

/** @param {Question} question */
export function instruction({ kind, min = 0, max, budget }) {
  if (kind === "score") return budget ? say("score_budget", { max, budget }) : say("score", { max });
  return say(`${kind}_${min === max ? "exactly" : min ? "between" : "up_to"}`, { min, max });
}

/**
 * Says what keeps a choice from being a legal answer, or returns "".
 * @param {Question} question
 * @param {Choice} choice
 */
export function fault({ kind, min = 0, max, budget, options }, { values, blank }) {
  if (kind === "score") {
    const bad = values.findIndex((n) => !(n <= max));
    if (bad >= 0) return say("bad_score", { option: options[bad], max });
    return budget && sum(values) > budget ? say("over_budget", { count: sum(values) - budget }) : "";
  }
  if (values.length > max) return say("too_many", { count: values.length - max });
  return values.length < min && !blank ? say("too_few", { count: min - values.length }) : "";
}

/**
 * Says how far the answer has got.
 * @param {Question} question
 * @param {Choice} choice
 */
export function progress(question, choice) {
  const { kind, max, budget } = question;
  if (kind === "score") return fault(question, choice) || (budget ? say("points_left", { count: budget - sum(choice.values), budget }) : "");
  if (choice.values.length > max) return fault(question, choice);
  return choice.blank ? say("blank") : say("chosen", { count: choice.values.length, max });
}

/** @param {string} option */
const nameOf = (option) => element("span", { class: "name", dir: "auto" }, option);

/** @type {(question: Question, choice: Choice, changed: () => void) => Controls} */
function choose({ options, min = 0, max, blank }, choice, changed) {
  // A radio button cannot be cleared, so it serves only where one answer is needed.
  const type = max === 1 && min === 1 ? "radio" : "checkbox";
  const inputs = [...options, ...(blank ? [say("blank")] : [])].map((_, i) => {
    const value = i < options.length ? i + 1 : 0;
    const input = element("input", { type, name: "option", id: `option-${value}`, value });
    input.addEventListener("change", () => {
      const kept = max === 1 || !value ? [] : choice.values.filter((n) => n !== value);
      choice.values = value && input.checked ? [...kept, value].sort((a, b) => a - b) : kept;
      choice.blank = !value && input.checked;
      tick();
      changed();
    });
    return input;
  });
  const tick = () => inputs.forEach((input, i) => (input.checked = i < options.length ? choice.values.includes(i + 1) : choice.blank));
  tick();
  const rows = inputs.map((input, i) => element("label", { class: "option" }, input, nameOf(options[i] ?? say("blank"))));
  return { rows: rows.slice(0, options.length), nodes: [element("div", { class: "options" }, ...rows)] };
}

/**
 * Reads a score, in Western or Devanagari digits.
 * @param {string} typed
 */
function parseScore(typed) {
  const digits = typed.trim().replace(/[०-९]/g, (digit) => String(digit.charCodeAt(0) - 0x966));
  return /^\d*$/.test(digits) ? Number(digits) : NaN;
}

/** @type {(question: Question, choice: Choice, changed: () => void) => Controls} */
function score({ options, max }, { values }, changed) {
  const rows = options.map((option, i) => {
    const input = element("input", {
      id: `option-${i + 1}`, inputmode: "numeric", autocomplete: "off", class: max > 9999 && "long",
      value: Number.isNaN(values[i]) ? "?" : values[i], "aria-invalid": String(!(values[i] <= max)),
    });
    const read = () => {
      values[i] = parseScore(input.value);
      input.ariaInvalid = String(!(values[i] <= max));
      changed();
    };
    /** @param {number} by */
    const add = (by) => {
      input.value = String(Math.min(max, Math.max(0, (values[i] || 0) + by)));
      read();
      announce(`${option}: ${input.value}`);
    };
    input.addEventListener("input", read);
    input.addEventListener("focus", () => input.select());
    input.addEventListener("keydown", (event) => {
      if (event.key !== "ArrowUp" && event.key !== "ArrowDown") return;
      event.preventDefault();
      add(event.key === "ArrowUp" ? 1 : -1);
    });
    return element("div", { class: "option wide" }, element("label", { class: "name", for: input.id, dir: "auto" }, option),
      element("span", { class: "controls" },
        button("−", () => add(-1), { class: "secondary", tabindex: -1, "aria-label": say("less", { option }) }), input,
        button("+", () => add(1), { class: "secondary", tabindex: -1, "aria-label": say("more", { option }) })));
  });
  return { rows, nodes: [element("div", { class: "options" }, ...rows)] };
}

/** @type {(question: Question, choice: Choice, changed: () => void) => Controls} */
function rank({ options }, { values }, changed) {
  const order = element("ol", { class: "options", id: "ranking" });
  const empty = paragraph(say("rank_empty"), "muted");
  const badges = options.map(() => element("span", { class: "badge good" }));
  const inputs = options.map((_, i) => element("input", { type: "checkbox", id: `option-${i + 1}` }));
  /**
   * Puts an option at a place from 0, or with -1 takes it out.
   * @param {number} n
   * @param {number} place
   */
  const put = (n, place) => {
    if (values.includes(n)) values.splice(values.indexOf(n), 1);
    if (place >= 0) values.splice(place, 0, n);
    draw();
    changed();
    announce(say(place < 0 ? "unranked" : "ranked", { option: options[n - 1], place: place + 1 }));
  };
  /** @type {(n: number, way: string, sign: string, to: number) => HTMLElement} */
  const mover = (n, way, sign, to) => button(sign, () => {
    put(n, to);
    document.getElementById(`${way}-${n}`)?.focus();
  }, { id: `${way}-${n}`, class: "secondary", "aria-label": say(way, { option: options[n - 1] }), "aria-disabled": String(to < 0 || to >= values.length) });
  const draw = () => {
    inputs.forEach((input, i) => {
      input.checked = values.includes(i + 1);
      badges[i].hidden = !input.checked;
      badges[i].textContent = say("place", { place: values.indexOf(i + 1) + 1 });
    });
    empty.hidden = values.length > 0;
    order.replaceChildren(...values.map((n, place) => element("li", { class: "option ranked" }, element("strong", {}, `${place + 1}.`),
      nameOf(options[n - 1]), element("span", { class: "controls" }, mover(n, "up", "↑", place - 1), mover(n, "down", "↓", place + 1)))));
  };
  inputs.forEach((input, i) => input.addEventListener("change", () => put(i + 1, input.checked ? values.length : -1)));
  draw();
  const rows = options.map((option, i) => element("label", { class: "option" }, inputs[i], nameOf(option), badges[i]));
  // The ranking comes last, so that the options do not move under a finger as it grows.
  return { rows, nodes: [element("div", { class: "options" }, ...rows), element("h2", { class: "subhead" }, say("rank_yours")), empty, order] };
}

/** @param {string} words */
const folded = (words) => words.normalize("NFD").replace(/[\u0300-\u036f]/g, "").toLowerCase();

/** @type {(question: Question, choice: Choice, rows: HTMLElement[]) => HTMLElement} */
function filter({ kind, options }, choice, rows) {
  const input = element("input", { type: "search", id: "filter", autocomplete: "off", spellcheck: "false" });
  const mine = element("input", { type: "checkbox", id: "only-mine" });
  const count = element("p", { class: "hint", role: "status" });
  const names = options.map(folded);
  const apply = () => {
    const words = folded(input.value).split(/\s+/);
    rows.forEach((row, i) => {
      const chosen = kind === "score" ? choice.values[i] !== 0 : choice.values.includes(i + 1);
      row.hidden = (mine.checked && !chosen) || !words.every((word) => names[i].includes(word));
    });
    count.textContent = say("shown", { count: rows.filter((row) => !row.hidden).length, total: rows.length });
  };
  input.addEventListener("input", apply);
  mine.addEventListener("change", apply);
  apply();
  return element("div", { class: "field" }, element("label", { for: "filter" }, say("filter")), input,
    element("div", { class: "spread" }, element("label", { class: "check" }, mine, say("only_mine")), count));
}

/**
 * Returns a question's controls, which write to choice.
 * @param {Question} question
 * @param {Choice} choice
 * @param {() => void} changed
 */
export function controls(question, choice, changed) {
  const { nodes, rows } = (question.kind === "score" ? score : question.kind === "rank" ? rank : choose)(question, choice, changed);
  const group = element("fieldset", { "aria-labelledby": "heading instruction", "data-kind": question.kind }, ...nodes);
  return rows.length > shortList ? [filter(question, choice, rows), group] : [group];
}
