// Saving the airline's values, of which each page edits one part.

import { get, post, put } from "../api.js";
import { element, notice, toast } from "../dom.js";
import { limitCaution, proxyCautions } from "./cautions.js";
import { Draft } from "./draft.js";
import { withoutRepeats } from "./packages.js";
import { api, page } from "./page.js";
import { Dialog, button, oneAtATime } from "./parts.js";

const isWithProxy = () => page.current !== "result" && page.proxy.stages.some((stage) => stage >= page.view.public.stage);

/** A `Draft`. A proxy would bid a slip of the finger at once, so while it has a stage a change waits for a check. */
export function valuesDraft(work) {
  function content() {
    const { maxima, packages, budget } = draft.saved;
    return { maxima, packages, budget, ...work.content() };
  }

  async function checkAndSave() {
    const [values, dialog] = [content(), new Dialog()];
    const save = oneAtATime(async () => {
      try {
        await draft.saveBy(values, (version) => put(api("/drafts/values"), { ...values, version }));
        dialog.close();
        toast("Your proxy has the new values.", "good");
      } catch (error) {
        dialog.showRefusal("Your proxy keeps the old values", error);
      }
    });
    try {
      const check = await post(api("/proxy/check"), { maxima: values.maxima, packages: values.packages, stages: page.proxy.stages });
      const text = element("p", {}, "It uses them from its next bid. What it has bid already stands: to replace a bid in the open round, suggest and submit by hand before the close.");
      dialog.show("Give these values to your proxy?", [limitCaution(check, "They are refused unless they are lower than the old ones."), proxyCautions(check), text], [dialog.closer(), button("Save the values", save, "primary")], "large");
    } catch (error) {
      dialog.showRefusal("Your proxy keeps the old values", error);
    }
  }

  function hold() {
    const text = element("p", {}, "It goes on with the old ones until you have checked and saved your changes.");
    return isWithProxy() && notice("warn", "Your proxy bids from these values", text, button("Check and save", oneAtATime(checkAndSave), "primary small"));
  }

  const draft = new Draft("values", { ...work, content, hold });
  return draft;
}

/** For a page that does not edit the values itself. */
export async function addPackageValues(added) {
  if (isWithProxy()) return toast("The suggested packages were not added, since your proxy would bid on them. Import them under My values.", "warn");
  try {
    const { version, maxima, packages, budget } = await get(api("/drafts/values"));
    await put(api("/drafts/values"), { version, maxima, budget, packages: withoutRepeats([...packages, ...added]) });
  } catch (error) {
    toast(`The suggested packages were not added: ${error.message}`, "bad");
  }
}
