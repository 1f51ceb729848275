"use strict";
// What the report and the server's page share: making elements, and saving a CSV file.
const TONES = { negative: "neg", neutral: "neu", positive: "pos" };
const byId = (id) => document.getElementById(id);
const folded = (text) => text.toLowerCase().replaceAll("’", "'");

// Control characters and the marks that reverse the text after them are spelt out.
const UNSAFE = /[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\p{Cs}]/gu;
const printable = (text) => text.replace(UNSAFE, (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, "0")}`);

// Strings become text nodes, never markup.
function fill(parent, children) {
  parent.replaceChildren();
  for (const child of children) parent.append(typeof child === "string" ? printable(child) : child);
  return parent;
}

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  return fill(made, children);
}

// Without the byte-order mark, Excel would read the file in the local code page.
function saveCsv(name, rows) {
  const lines = rows.map((cells) => `${cells.map((cell) => `"${cell.replaceAll('"', '""')}"`).join(",")}\r\n`);
  const link = element("a", "");
  link.href = URL.createObjectURL(new Blob(["\ufeff", lines.join("")], { type: "text/csv" }));
  link.download = name;
  link.click();
}

