// ARIA's tabs: one tab stop, and arrow keys within it.

/** Gives the function that marks a tab as selected. `choose` hears the user's choices. */
export function makeTabs(list, panel, choose) {
  const tabs = [...list.children];
  for (const tab of tabs) {
    tab.id = `${list.id}-${tab.dataset.tab}`;
    tab.setAttribute("aria-controls", panel.id);
    tab.addEventListener("click", () => choose(tab.dataset.tab));
  }
  list.addEventListener("keydown", (event) => {
    const at = tabs.indexOf(event.target);
    const to = { ArrowLeft: at - 1, ArrowRight: (at + 1) % tabs.length, Home: 0, End: -1 }[event.key];
    if (to === undefined || event.altKey) return;
    event.preventDefault();
    tabs.at(to).focus();
    tabs.at(to).click();
  });
  return (name) => {
    for (const tab of tabs) {
      const isChosen = tab.dataset.tab === name;
      Object.assign(tab, { ariaSelected: String(isChosen), tabIndex: isChosen ? 0 : -1 });
      if (isChosen) panel.setAttribute("aria-labelledby", tab.id);
    }
  };
}
