// Where slot pairs are sold, each slot's time of take-off stands beside its landing.

import { element } from "../dom.js";
import { page } from "./page.js";

const DAY = 24 * 60;
const ground = page.view.public.lot?.ground_minutes;

function takeOffOf({ id, window: start }) {
  const [hour, minute] = (start ?? id).split(":").map(Number);
  const later = (hour * 60 + minute + ground) % DAY;
  return [Math.floor(later / 60), later % 60].map((part) => String(part).padStart(2, "0")).join(":");
}

const takeOffs = new Map(ground ? page.slots.map((slot) => [slot.id, takeOffOf(slot)]) : []);

/** A grid's side headings, or the side of one row, with the take-off after the slot. */
export const headingsWithTakeOff = (headings) => (ground ? headings.toSpliced(1, 0, "Take-off") : headings);
export const sideWithTakeOff = (texts) => (ground ? texts.toSpliced(1, 0, takeOffs.get(texts[0])) : texts);

export const takeOffNote = (slot) => takeOffs.has(slot) && [" ", element("span", { class: "hint nowrap" }, `take-off ${takeOffs.get(slot)}`)];
