// The address holds the page's *place*: a `kb`, with a `tab` and its question `q`, or with the
// name of one `class`, `property` or `individual`. All that moves the page goes through here.

const LONGEST_QUESTION = 100_000;

let visit = () => {};

export function here() {
  const hash = location.hash.slice(1);
  const isBareUri = hash && !/(^|&)kb=/.test(hash);
  return Object.fromEntries(new URLSearchParams(isBareUri ? `kb=${hash}` : hash));
}

export function addressOf(place) {
  const kept = Object.entries(place).filter(([, value]) => value && value.length <= LONGEST_QUESTION);
  return `#${new URLSearchParams(kept).toString().replace(/%3A|%2F/g, decodeURIComponent)}`;
}

/** `pressed` says that the user has just asked for this question to be run. */
export function go(place, { replace = false, pressed = false } = {}) {
  const address = addressOf(place);
  history[replace || address === location.hash ? "replaceState" : "pushState"](null, "", address);
  return visit(place, pressed);
}

/** Links, Back and Forward all end in `popstate`. */
export function follow(visitor) {
  visit = visitor;
  addEventListener("popstate", () => visit(here(), false));
  return visit(here(), false);
}
