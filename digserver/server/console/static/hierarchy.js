// A hierarchy as the server gives it (see trees.py), with the ways through it.

const NOTHING = "http://www.w3.org/2002/07/owl#Nothing";

export const membersOf = (group) => (group.name ? [group, ...(group.synonyms ?? [])] : []);

/** Case, accents and the difference between GO_0008150 and GO:0008150 do not count. */
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().replace(/[_:]/g, " ");

export class Hierarchy {
  #parents = new Map();
  #places = new Map();
  #entries;

  /** `roots` are places in `groups`. A group with no name is a heading. */
  constructor(groups, roots) {
    Object.assign(this, { groups, roots });
    groups.forEach((group, place) => {
      for (const { name } of membersOf(group)) this.#places.set(name, place);
      for (const child of group.children) this.#parents.set(child, [...(this.#parents.get(child) ?? []), place]);
    });
  }

  /** As in Protégé, the unsatisfiable classes stand under Nothing. */
  static ofClasses({ groups, root, unsatisfiable }) {
    if (!unsatisfiable.length) return new Hierarchy(groups, [root]);
    const empty = unsatisfiable.map((each) => ({ ...each, children: [], bad: true }));
    const children = empty.map((_, at) => groups.length + 1 + at);
    const nothing = { name: NOTHING, label: "Nothing (unsatisfiable)", children, bad: true };
    return new Hierarchy([...groups, nothing, ...empty], [groups.length, root]);
  }

  static ofProperties({ groups, roles, attributes }) {
    const headings = [
      { label: "Object properties", children: roles },
      { label: "Data properties", children: attributes },
    ].filter(({ children }) => children.length);
    return new Hierarchy([...groups, ...headings], headings.map((_, at) => groups.length + at));
  }

  placeOf(name) {
    return this.#places.get(name);
  }

  isInferred(parent, child) {
    return this.groups[parent]?.inferred?.includes(child) ?? false;
  }

  /** The places from a root down to this one, by told parents where there are any. */
  pathTo(place) {
    const path = [place];
    for (let parents; (parents = this.#parents.get(path[0])); ) {
      path.unshift(parents.find((parent) => !this.isInferred(parent, path[0])) ?? parents[0]);
    }
    return path;
  }

  /** The entities whose label or local name has each word of the text, the closest first. */
  search(text) {
    this.#entries ??= this.groups.flatMap(membersOf).map((entity) => {
      const [label, local] = [entity.label, entity.name.split(/[#/]/).at(-1)].map(folded);
      return { entity, label, local, both: `${label} ${local}` };
    });
    if (this.#places.has(text)) return this.#entries.map(({ entity }) => entity).filter(({ name }) => name === text);
    const wanted = folded(text.replace(/^'|'$/g, "")).trim();
    const words = wanted.split(/\s+/);
    const rank = ({ label, local }) => (label === wanted || local === wanted ? 0 : label.startsWith(wanted) ? 1 : 2);
    return this.#entries
      .filter(({ both }) => words.every((word) => both.includes(word)))
      .sort((one, other) => rank(one) - rank(other) || one.label.length - other.label.length)
      .map(({ entity }) => entity);
  }
}
