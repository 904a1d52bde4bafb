// What every page of an airline does: alerts that stay until they are read, and a close's progress.

import { announce, element, sentence } from "../dom.js";
import { refresh } from "../live.js";

const ALERTS_SHOWN = 3;

const region = () => document.getElementById("alerts");
const storageKey = `read alerts ${region().dataset.reader}`;
const announced = new Set();

function storedKeys() {
  try {
    return JSON.parse(localStorage.getItem(storageKey)) ?? [];
  } catch {
    return [];
  }
}

const read = new Set(storedKeys());

function drawAlerts() {
  const all = [...region().querySelectorAll("[data-alert]")];
  const unread = all.filter(({ dataset }) => !read.has(dataset.alert));
  // The gravest come first, so that a run of outages cannot hide a rewind.
  const shown = unread.toSorted((a, b) => b.matches(".bad") - a.matches(".bad")).slice(0, ALERTS_SHOWN);
  for (const alert of all) alert.hidden = !shown.includes(alert);
  region().querySelector(".more")?.remove();
  if (unread.length > shown.length) region().append(element("p", { class: "more hint" }, `${unread.length - shown.length} more will follow once you have read these.`));
  const fresh = shown.filter(({ dataset }) => !announced.has(dataset.alert));
  for (const { dataset } of fresh) announced.add(dataset.alert);
  return fresh;
}

document.addEventListener("click", ({ target }) => {
  const alert = target.closest("[data-alert] button")?.closest("[data-alert]");
  if (!alert) return;
  read.add(alert.dataset.alert);
  drawAlerts();
  (region().querySelector("[data-alert]:not([hidden]) button") ?? document.getElementById("main")).focus({ preventScroll: true });
  try {
    localStorage.setItem(storageKey, JSON.stringify([...new Set([...storedKeys(), ...read])]));
  } catch {
    // Without storage the alert comes back on the next page, which is the safe side.
  }
});

document.addEventListener("auction:redrawn", () => {
  const [first] = drawAlerts();
  if (!first) return;
  announce(first.querySelector("div").textContent);
  scrollTo({ top: 0 });
});

// The values and a proxy's refusal are outside the auction, and so outside its revision.
let outside = null;
document.addEventListener("auction:status", ({ detail }) => {
  const now = JSON.stringify([detail.versions.proxy, detail.proxy_refusal]);
  if (outside === null ? detail.proxy_refusal : outside !== now) refresh();
  outside = now;
  const progress = document.getElementById("closing-progress");
  if (progress && detail.closing?.progress) progress.textContent = sentence(`now: ${detail.closing.progress}`);
});

drawAlerts();
