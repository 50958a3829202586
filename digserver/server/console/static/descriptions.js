// What is shown of a class, a property, an individual or the ontology.
// Each takes `part` (see answer.js), the KB and a name, and gives the content of the pane.

import { element, muted } from "./dom.js";
import { ofInstances, offerDownloads } from "./downloads.js";
import { item, section } from "./rows.js";
import { statements, why } from "./why.js";
import { counted } from "./words.js";

const INSTANCES_UNFOLDED = 50;

const rows = (heading, found = [], options = {}) => section(heading, found.map(item), options);

const columns = (...sides) => element("div", { class: "columns" }, sides.map((side) => element("div", {}, side)));

const heading = (title, ...details) =>
  element("header", {}, element("h2", {}, title), muted(details.filter(Boolean).join(" · ")));

/** The entity's own annotations and axioms come first, since they take no reasoning. */
const entity = (part, kind, name, compose) =>
  part(`told_of_${kind}`, name, (told) => [
    heading(told.label, kind, told.prefixed),
    compose(
      rows("Annotations", told.annotations, { unfolded: 4 }),
      section("Told axioms", statements(told.axioms), { total: told.total, unfolded: 4 }),
    ),
  ]);

const parents = ({ above, indirect }) => [
  rows("Equivalent to", above.filter((row) => row.equivalent)),
  rows("Direct parents", above.filter((row) => !row.equivalent)),
  rows("Indirect parents", indirect, { unfolded: 4 }),
];

/** Three parts, of which the first is empty unless the class is unsatisfiable. */
function placeInHierarchy(part, text) {
  const alarm = element("div");
  const above = part("superclasses", text, (reply) => {
    if (!reply.unsatisfiable) return parents(reply);
    alarm.append(element("div", { class: "problem" }, "This class can have no instances. ", why(reply.unsatisfiable)));
  });
  return [alarm, above, part("subclasses", text, ({ below, total }) => rows("Direct subclasses", below, { total }))];
}

function instances(kb, text, { instances: found, total }) {
  if (total) offerDownloads(kb, ["CSV", "-instances.csv", ofInstances(kb, text)]);
  return rows(counted(total, "instance"), found, { total, unfolded: INSTANCES_UNFOLDED, evenIfEmpty: true });
}

export const classExpression = (part, kb, text) =>
  part("instances", text, (reply) => {
    const [alarm, ...relatives] = placeInHierarchy(part, text);
    return [alarm, columns(instances(kb, text, reply), relatives)];
  });

export const DESCRIPTIONS = {
  class: (part, kb, name) =>
    entity(part, "class", name, (annotations, axioms) => {
      const [alarm, above, below] = placeInHierarchy(part, name);
      const members = part("instances", name, (reply) => instances(kb, name, reply));
      return [alarm, annotations, columns([above, axioms], [below, members])];
    }),

  property: (part, _, name) =>
    entity(part, "property", name, (annotations, axioms) => [
      annotations,
      columns(axioms, part("superproperties", name, parents)),
    ]),

  individual: (part, _, name) =>
    entity(part, "individual", name, (annotations) => [
      annotations,
      columns(
        part("types", name, ({ types }) => [
          rows("Direct types", types.filter((row) => row.direct)) ?? muted("It is in no named class."),
          rows("Indirect types", types.filter((row) => !row.direct), { unfolded: 4 }),
        ]),
        part("values", name, ({ same, values, total }) => [
          rows("Same as", same),
          rows("Property values", values, { total, unfolded: INSTANCES_UNFOLDED }),
        ]),
      ),
    ]),
};

export const ontology = (part, kb) =>
  part("ontology", "", ({ iri, version_iri: version, annotations, left_out: leftOut, prefixes }) => {
    const pairs = (list) => list.filter(([, label]) => label).map(([of, label]) => ({ of: { label: of }, label }));
    const names = kb.unique_names ? "Different names are different individuals" : "Two names may be one individual";
    return [
      muted("Choose a class in the tree, or ask a question above."),
      section("Left out", leftOut.map((line) => element("li", { class: "statement verbatim" }, line))),
      rows("About", pairs([["Ontology", iri], ["Version", version], ["URI for clients", kb.uri], ["Names", names]])),
      rows("Annotations", annotations),
      rows("Prefixes", pairs(prefixes.map(([prefix, namespace]) => [`${prefix}:`, namespace])), { unfolded: 6 }),
    ];
  });
