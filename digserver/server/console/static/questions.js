// The kinds of question, one for each tab. `compose` is as in descriptions.js.

import { classExpression } from "./descriptions.js";
import { element, note } from "./dom.js";
import { ofQuery, ofText, offerDownloads } from "./downloads.js";
import { refreshQuietly } from "./kbs.js";
import { cutShort, table } from "./rows.js";
import { counted } from "./words.js";

export const inXml = (text) => text.replace(/[&<"]/g, (character) => `&#${character.charCodeAt(0)};`);

const TABLE_FORMATS = [
  ["CSV", ".csv", "text/csv"],
  ["JSON", ".json", "application/sparql-results+json"],
];
const GRAPH_FORMATS = [
  ["Turtle", ".ttl", "text/turtle"],
  ["RDF/XML", ".rdf", "application/rdf+xml"],
];

export const QUESTIONS = {
  instances: {
    lines: 2,
    hint: "In Manchester syntax: Person and 'has child' some (not Man)",
    runsOnEnter: true,
    compose: classExpression,
  },

  sparql: {
    lines: 6,
    starter: () => "SELECT ?individual ?class\nWHERE { ?individual a ?class }\nORDER BY ?individual\nLIMIT 100",
    compose: (part, kb, text) =>
      part("sparql", text, ({ boolean, is_graph: isGraph, variables, rows, total, warnings }) => {
        const formats = isGraph ? GRAPH_FORMATS : TABLE_FORMATS;
        offerDownloads(kb, ...formats.map(([label, suffix, type]) => [label, `-answer${suffix}`, ofQuery(kb, text, type)]));
        const count = element("h3", {}, counted(total, isGraph ? "triple" : "row"));
        return [
          warnings.map((warning) => note(warning)),
          boolean === null ? [count, cutShort(rows.length, total), table(variables, rows)] : element("pre", {}, String(boolean)),
        ];
      }),
  },

  dig: {
    lines: 6,
    mayChange: true,
    starter: (kb) =>
      `<asks xmlns="http://dl.kr.org/dig/2003/02/lang"\n      uri="${inXml(kb.uri)}">\n` +
      `  <instances id="q1"><top/></instances>\n</asks>`,
    compose: (part, kb, text) =>
      part("dig", text, (reply) => {
        if (reply.operation !== "asks") refreshQuietly();
        if (reply.whole) offerDownloads(kb, ["XML", "-reply.xml", ofText(reply.text)]);
        return element("pre", {}, reply.text);
      }),
  },

  program: {
    compose: (part, kb) =>
      part("program", "", ({ text }) => {
        offerDownloads(kb, ["Prolog", ".pl", ofText(text)]);
        return element("pre", {}, text);
      }),
  },
};
