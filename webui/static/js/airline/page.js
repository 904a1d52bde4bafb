// What the server put in the page for its scripts, kept up to date as the auction moves.

const read = (page) => JSON.parse(page.getElementById("page-data").textContent);
const first = read(document);
const { decimals, code } = first.view.public.currency;

export const page = { ...first, drafts: { ...first.drafts, values: first.values }, slots: first.view.public.slots };
export const slotOrder = new Map(page.slots.map(({ id }, position) => [id, position]));
export const byId = (id) => document.getElementById(id);
export const api = (path) => page.urls.api + path;

// Amounts are whole numbers of the smallest unit. The largest accepted is far below 2^53.

export function units(decimal) {
  const [whole, fraction = ""] = decimal.split(".");
  return Number(whole + fraction.padEnd(decimals, "0"));
}

/** An amount as the API and the clipboard take it. */
export function plain(amount) {
  const digits = String(amount).padStart(decimals + 1, "0");
  return decimals ? `${digits.slice(0, -decimals)}.${digits.slice(-decimals)}` : digits;
}

export function shown(amount) {
  let text = plain(amount);
  for (let at = text.length - (decimals ? decimals + 4 : 3); at > 0; at -= 3) text = `${text.slice(0, at)},${text.slice(at)}`;
  return text;
}

export const withCode = (amount) => `${shown(amount)}\u00a0${code}`.trim();

export const signed = (amount) => `${amount < 0 ? "−" : amount > 0 ? "+" : ""}${shown(Math.abs(amount))}`;

const followers = [];

/** Call `follower` whenever the view, the values or a suggestion may have changed. */
export function onView(follower) {
  followers.push(follower);
}

document.addEventListener("auction:redrawn", ({ detail }) => {
  Object.assign(page, read(detail), { drafts: page.drafts });
  for (const follower of followers) follower();
});

/** Go on to `url` when the page's stage has ended, once nothing would be lost. */
export function moveOnWithStage(isBusy, url = page.urls.home) {
  let leaving = false;
  const moveOn = () => {
    if (leaving || page.current === first.current || isBusy() || document.querySelector("dialog[open]")) return;
    leaving = true;
    location.assign(url);
  };
  onView(moveOn);
  document.addEventListener("auction:status", moveOn);
}
