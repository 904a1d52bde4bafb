// The airport editor: its lists of rows, the chart that follows the typing, and historic slots.

import { post } from "../api.js";
import { announce, element, fill, icon, notice, sentence } from "../dom.js";

const PAUSE_MS = 400;
const FAULTS_LISTED = 8;
// A year of on-time data takes minutes to send and to read.
const SCHEDULE_PATIENCE_MS = 600_000;

const byId = (id) => document.getElementById(id);
const airport = byId("airport");
const schedule = byId("historic-form");
const useButton = byId("use-historic");
// An empty field is marked only once it has been visited, or refused.
const visited = new Set([...airport.querySelectorAll('[aria-invalid="true"]')].map((field) => field.id));

function notesOf(field) {
  const id = `${field.id}-notes`;
  if (!byId(id)) field.after(element("div", { id }));
  field.setAttribute("aria-describedby", id);
  return byId(id);
}

function mark(form, errors) {
  for (const message of form.querySelectorAll(".field-error")) message.remove();
  for (const field of form.querySelectorAll("[aria-invalid]")) field.removeAttribute("aria-invalid");
  for (const [name, messages] of Object.entries(errors)) {
    const field = byId(name);
    if (!form.contains(field) || (form === airport && field.value === "" && !visited.has(name))) continue;
    if (field.matches(".input")) field.setAttribute("aria-invalid", "true");
    const lines = messages.map((text) => element("p", { class: "field-error" }, icon("bad"), " ", sentence(text)));
    notesOf(field).prepend(...lines);
  }
}

function faultLine([name, [message]]) {
  const field = byId(name);
  const row = field.closest(".airport-row");
  const place = row && `${row.querySelector("legend").textContent} ${[...row.parentElement.querySelectorAll(".airport-row")].indexOf(row) + 1}, `;
  const label = (field.labels?.[0] ?? field.querySelector("legend")).textContent;
  const goThere = () => {
    byId("historic").close();
    (field.querySelector("input") ?? field).focus();
  };
  const link = element("button", { class: "link", type: "button", onclick: goThere }, place, label);
  return element("li", {}, link, `: ${message}.`);
}

function faultList(tone, title, { errors, problems }) {
  const own = Object.entries(errors).filter(([name]) => airport.contains(byId(name)));
  const lines = [...problems.map((text) => element("li", {}, sentence(text))), ...own.map(faultLine)];
  return lines.length > 0 && notice(tone, title, element("ul", {}, lines.slice(0, FAULTS_LISTED)));
}

async function ask(url, body, options) {
  try {
    return await post(url, body, options);
  } catch (error) {
    return { errors: {}, problems: [error.message] };
  }
}

let timer;
let isDrawing = false;
let isStale = false;

/** One request at a time, since slot pairs can take seconds to derive. */
async function draw() {
  if (isDrawing) return;
  [isDrawing, isStale] = [true, false];
  const answer = await ask(airport.dataset.chartUrl, new FormData(airport));
  isDrawing = false;
  if (isStale) return draw();
  mark(airport, answer.errors);
  const heading = answer.html ? ["warn", "A limit is broken"] : ["info", "To draw the chart"];
  fill(byId("faults"), faultList(...heading, answer));
  if (answer.html) byId("chart").innerHTML = answer.html;
  byId("chart").classList.toggle("stale", !answer.html);
}

const edited = () => airport.dispatchEvent(new Event("input"));

airport.addEventListener("input", ({ target }) => {
  visited.add(target.id);
  isStale = true;
  forgetReading();
  clearTimeout(timer);
  timer = setTimeout(draw, PAUSE_MS);
});

// Enter in a field would press the first button, and leave the page half-way through.
airport.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target.matches("input")) event.preventDefault();
});

const highestRowNumber = () => Math.max(...[...airport.elements].map(({ name }) => Number(name.split("-")[1]) || 0));
// Never used twice, since a removed row may be put back.
let rowNumber = 0;

function addRow(kind) {
  rowNumber = 1 + Math.max(rowNumber, highestRowNumber());
  byId(kind).insertAdjacentHTML("beforeend", byId(`new-${kind}`).innerHTML.replaceAll("-NEW-", `-${rowNumber}-`));
  byId(kind).lastElementChild.querySelector("input").focus();
}

function removeRow(row) {
  const list = row.parentElement;
  rowNumber = Math.max(rowNumber, highestRowNumber());
  const putBack = () => {
    undo.replaceWith(row);
    row.querySelector("input").focus();
    edited();
  };
  const name = row.querySelector("legend").textContent.toLowerCase();
  const undo = element("button", { class: "link", type: "button", onclick: putBack }, `Put the removed ${name} back`);
  list.querySelector(":scope > .link")?.remove();
  row.replaceWith(undo);
  undo.focus();
  edited();
}

airport.addEventListener("click", ({ target }) => {
  const kind = target.closest("[data-adds]")?.dataset.adds;
  if (kind) addRow(kind);
  if (target.closest("[data-removes]")) removeRow(target.closest(".airport-row"));
});

let reading = null;
let readings = 0;

function forgetReading() {
  reading = null;
  readings += 1;
  useButton.disabled = true;
  fill(byId("historic-report"));
}

schedule.addEventListener("input", forgetReading);
schedule.addEventListener("submit", async (event) => {
  event.preventDefault();
  forgetReading();
  const [asked, report] = [readings, byId("historic-report")];
  const body = new FormData(airport);
  for (const [name, value] of new FormData(schedule)) body.append(name, value);
  fill(report, element("progress", { "aria-label": "Reading the schedule" }));
  const answer = await ask(schedule.dataset.url, body, { patience: SCHEDULE_PATIENCE_MS });
  if (asked !== readings) return;
  mark(schedule, answer.errors);
  fill(report, faultList("warn", "First put this right", answer));
  if (answer.html) {
    report.innerHTML = answer.html;
    reading = answer;
    useButton.disabled = false;
  }
  (schedule.querySelector("[aria-invalid]") ?? report).scrollIntoView({ block: "start" });
});

useButton.addEventListener("click", () => {
  byId("airlines").innerHTML = reading.rows;
  byId("notes").value = reading.notes;
  byId("historic").close();
  edited();
  announce("The historic slots are in the form. Nothing is saved yet.");
});

draw();
