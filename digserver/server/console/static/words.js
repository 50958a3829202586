// Numbers and Manchester syntax, for reading.

import { element } from "./dom.js";

export const counted = (number, noun, plural = `${noun}s`) =>
  `${number.toLocaleString("en")} ${number === 1 ? noun : plural}`;

export const duration = (seconds) =>
  seconds < 1 ? `${(seconds * 1000).toFixed(seconds < 0.01 ? 1 : 0)} ms` : `${seconds.toFixed(1)} s`;

export const listed = (names, most = 5) =>
  names.slice(0, most).join(", ") + (names.length > most ? ` and ${names.length - most} more` : "");

const TOKENS = /("(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[^\s(){},]+)/;
const KEYWORD = new RegExp(
  "^(and|or|not|some|only|value|min|max|exactly|inverse|Self|o|Type|Domain|Range|SameAs|DifferentFrom" +
    "|(SubClass|SubProperty|Inverse)Of|EquivalentTo|DisjointWith|HasKey|[A-Za-z]+:)$",
);

export const highlighted = (manchester) =>
  manchester.split(TOKENS).map((word) => (KEYWORD.test(word) ? element("span", { class: "keyword" }, word) : word));
