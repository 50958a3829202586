// The page's start: it shows each place that the address comes to hold.

import { follow } from "./address.js";
import { clearAnswer, showAnswer } from "./answer.js";
import { point } from "./browser.js";
import { DESCRIPTIONS, ontology } from "./descriptions.js";
import { button, byId, element, isFocusLost, note } from "./dom.js";
import { putInBox, showEditor } from "./editor.js";
import { drawKbs, listing, openKb, refreshKbs, refreshQuietly } from "./kbs.js";
import { general } from "./notice.js";
import { QUESTIONS } from "./questions.js";
import { notice as uploadNotice } from "./upload.js";
import { showView } from "./views.js";
import { closeWhy } from "./why.js";
import { showWorkspace } from "./workspace.js";

let latest = null;

async function visit(place, pressed) {
  const last = latest;
  latest = place;
  closeWhy();
  clearAnswer();
  if (place.kb !== last?.kb) uploadNotice.dismissWarning();
  if (openKb()) refreshQuietly();
  else if (!(await isListed()) || place !== latest) return;
  drawKbs();
  showWorkspace();
  point(place);
  if (!place.kb) return showView("kbs");
  showView(Object.keys(place).length > 1 ? "ask" : "browse");
  answer(place, pressed);
  if (last && isFocusLost()) byId(document.body.dataset.view === "ask" ? "answer" : "title").focus();
}

async function isListed() {
  try {
    await refreshKbs();
    return true;
  } catch (error) {
    general.complain(error.message, button("", "Try again", () => location.reload()));
    return false;
  }
}

function answer(place, pressed) {
  const tab = Object.hasOwn(QUESTIONS, place.tab) ? place.tab : undefined;
  const [kb, question, q] = [openKb(), QUESTIONS[tab], tab && place.q];
  const kind = Object.keys(DESCRIPTIONS).find((each) => place[each]);
  const isInBox = showEditor({ kb: place.kb, tab, q });
  const reminder = !isInBox && unboxed(q);
  if (!kb) return;
  if (kind) return showAnswer(kb, (part) => DESCRIPTIONS[kind](part, kb, place[kind]));
  if (!question) return showAnswer(kb, (part) => ontology(part, kb));
  // A link, a reload or Back must not send a request that can change a KB.
  const waits = question.lines && (!q || (question.mayChange && !pressed));
  if (waits) clearAnswer(question.runsOnEnter ? "Enter runs it" : "Ctrl+Enter runs it", reminder);
  else showAnswer(kb, (part) => [reminder, question.compose(part, kb, q)]);
}

function unboxed(q) {
  const replace = () => {
    putInBox(q);
    reminder.remove();
  };
  const reminder = note("Your typing was kept. The question of this address is:", element("pre", {}, q), button("", "Put it in the box", replace));
  return reminder;
}

listing.addEventListener("change", showWorkspace);
follow(visit);
