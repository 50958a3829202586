// A strip at the top of the page. Its text scrolls, so that its buttons always show.

import { button, byId, element, fill, isFocusLost } from "./dom.js";

/** Each kind of work has its own, so that none hides another's progress or refusal. */
export class Notice {
  #strip = byId("notices").appendChild(element("div", { hidden: "" }));
  #opener;

  warn(message, ...actions) {
    this.#show("warning", message, [actions, button("", "Dismiss", () => this.dismiss())]);
  }

  complain(message, ...actions) {
    this.#show("bad", message, [actions, button("", "Dismiss", () => this.dismiss())]);
  }

  /** Gives the function that says how far the work is, as a step and perhaps a share. */
  showProgress(title, cancel) {
    const [step, bar] = [element("span", { class: "muted" }), element("progress", { "aria-label": title })];
    this.#show("busy", [element("b", {}, title), " ", step, bar], button("", "Cancel", cancel));
    return (text, share) => {
      step.textContent = text;
      if (share === undefined) bar.removeAttribute("value");
      else bar.value = share;
    };
  }

  dismiss() {
    const hadFocus = this.#strip.contains(document.activeElement);
    this.#strip.hidden = true;
    if (hadFocus && isFocusLost()) this.#opener?.focus();
  }

  dismissWarning() {
    if (this.#strip.matches(".warning")) this.dismiss();
  }

  #show(kind, content, actions) {
    const hadFocus = this.#strip.contains(document.activeElement);
    if (!hadFocus) this.#opener = document.activeElement;
    Object.assign(this.#strip, { className: `notice ${kind}`, hidden: false });
    const text = element("div", { class: "text", role: kind === "bad" ? "alert" : "status" }, content);
    fill(this.#strip, text, element("div", { class: "actions" }, actions));
    if (hadFocus) this.#strip.querySelector("button").focus();
  }
}

export const general = new Notice();
