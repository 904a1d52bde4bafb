// A rewind can take the auction from its result back to bidding.

import { moveOnWithStage } from "./page.js";

moveOnWithStage(() => false);
