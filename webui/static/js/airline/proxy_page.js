// Handing a stage to the proxy, or taking it back.

import { get, post, put } from "../api.js";
import { counted, element, notice, toast } from "../dom.js";
import { refresh } from "../live.js";
import { limitCaution, proxyCautions } from "./cautions.js";
import { api, moveOnWithStage, page, units } from "./page.js";
import { Dialog, button, onClick, oneAtATime } from "./parts.js";
import { valuesLink } from "./raising.js";

const STAGES = { 1: "Stage I", 2: "Stage II", 3: "Stage III" };
const STYLES = [
  ["forthcoming", "Take any package that is worth its price", "It gives up one of your own only for a gain. The usual choice."],
  ["myopic", "Take a package only if it leaves me better off at once", "It passes more often, and may meet lower caps in Stage III."],
];

/** `version` is that of the values that were shown, so that nobody hands over values unseen. */
async function instruct(version, changes, done, dialog = new Dialog()) {
  try {
    await put(api("/drafts/proxy"), { version, ...page.proxy, ...changes });
    dialog.close();
    toast(done, "good");
    await refresh();
  } catch (error) {
    dialog.showRefusal("Nothing has changed", error);
  }
}

function styleChoice() {
  const option = ([value, name, hint]) =>
    element(
      "label",
      { class: "choice" },
      element("input", { type: "radio", name: "style", value, checked: value === page.proxy.style }),
      element("span", {}, name, element("span", { class: "hint" }, hint)),
    );
  return element("fieldset", { class: "stack tight" }, element("legend", {}, "How it chooses"), STYLES.map(option));
}

async function handOver(stage) {
  const dialog = new Dialog();
  await refresh();
  const { version, maxima, packages } = page.values;
  const count = stage === 1 ? maxima.filter(({ bids }) => Object.keys(bids).length).length : packages.filter(({ amount }) => units(amount)).length;
  if (!count && stage === 1) {
    return dialog.show("First enter your values", element("p", {}, "A proxy bids from what each flight is worth to you."), [dialog.closer(), valuesLink("Enter my values")]);
  }
  let check;
  try {
    check = await post(api("/proxy/check"), { maxima, packages, stages: [...page.proxy.stages, stage] });
  } catch (error) {
    return dialog.showRefusal(`${STAGES[stage]} cannot be handed over`, error);
  }
  if (check.past_limit) {
    const body = [limitCaution(check, "Lower them, or ask the regulator for a higher limit."), proxyCautions(check)];
    return dialog.show(`${STAGES[stage]} cannot be handed over`, body, [dialog.closer(), valuesLink("Change my values")], "large");
  }
  const choice = stage === 2 && page.view.public.format === "turns" && count > 0 && styleChoice();
  const confirm = oneAtATime(() => {
    const style = choice ? choice.querySelector(":checked").value : page.proxy.style;
    return instruct(version, { stages: [...page.proxy.stages, stage], style }, `Your proxy has ${STAGES[stage]}.`, dialog);
  });
  const source = count
    ? element("p", {}, `It bids from your values for ${counted(count, stage === 1 ? "flight" : "package")}, and never above them. Its bids bind you as your own do.`)
    : notice("warn", "No package has a value", element("p", {}, "The proxy would bid on none."));
  dialog.show(`Hand ${STAGES[stage]} to a proxy?`, [proxyCautions(check), source, choice], [dialog.closer(), button("Hand over", confirm, "primary")], "large");
}

async function takeBack(stage) {
  try {
    const { version, stages } = await get(api("/drafts/proxy"));
    await instruct(version, { stages: stages.filter((other) => other !== stage) }, `${STAGES[stage]} is yours again.`);
  } catch (error) {
    new Dialog().showRefusal("Nothing has changed", error);
  }
}

onClick("[data-hands-over]", ({ dataset }) => handOver(Number(dataset.handsOver)));
onClick("[data-takes-back]", ({ dataset }) => takeBack(Number(dataset.takesBack)));
moveOnWithStage(() => page.current !== "result");
