// What is sold: the `lot` of the API's public view.

const DAY = 24 * 60;

/** The window in which a right in `slot` takes off, or null unless rights are slot pairs. */
export function takeOff(lot, slot) {
  if (!lot?.ground_minutes) return null;
  const [hour, minute] = (slot.window ?? slot.id).split(":").map(Number);
  const later = (hour * 60 + minute + lot.ground_minutes) % DAY;
  return [Math.floor(later / 60), later % 60].map((part) => String(part).padStart(2, "0")).join(":");
}
