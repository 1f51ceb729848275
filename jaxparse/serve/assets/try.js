"use strict";
// The corrections live here, and travel with each request: the server keeps nothing.
const TONES = { negative: "neg", neutral: "neu", positive: "pos" };
const WORD = /([\p{L}\p{N}\p{Extended_Pictographic}][\p{L}\p{N}\p{M}]*(?:['’]\p{L}+)*)/u;
const byId = (id) => document.getElementById(id);
const corrections = new Map();
let asking = false, stale = false, untried = null, refocus = null;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

// One request at a time, and then another if anything changed meanwhile.
async function update() {
  stale = true;
  if (asking) return;
  asking = true;
  while (stale) {
    stale = false;
    await ask();
  }
  asking = false;
}

async function ask() {
  const added = untried, token = byId("token").value.trim();
  untried = null;
  try {
    const response = await fetch("draw", {
      method: "POST",
      headers: { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) },
      body: JSON.stringify({ text: byId("text").value, overrides: Object.fromEntries(corrections) }),
    });
    const answer = await response.json();
    if (response.status === 401) byId("locked").hidden = false;
    if (response.status === 422) corrections.delete(added);
    if (response.ok) show(answer);
    else fail(response.status === 401 ? "Enter the server's token above." : `Refused: ${answer.detail}`);
  } catch {
    fail("The server did not answer.");
  }
  showCorrections();
}

function fail(message) {
  byId("verdict").replaceChildren(message);
  byId("drawing").replaceChildren();
}

function show(answer) {
  const said = (verdict) => `${verdict.label} ${verdict.p_positive.toFixed(2)}`;
  const before = said(answer.uncorrected);
  byId("verdict").replaceChildren(element("b", TONES[answer.label], said(answer)),
    before === said(answer) ? "" : ` Without your corrections: ${before}`);
  byId("drawing").innerHTML = answer.html; // Written by jaxparse, with the user's text escaped.
  byId("three").hidden = !byId("drawing").querySelector("small");
  for (const leaf of byId("drawing").querySelectorAll("q:not(.own)")) {
    // Filler stands for many leaves, so each of its words can be corrected alone.
    const parts = leaf.classList.contains("filler") ? leaf.textContent.split(WORD) : ["", leaf.textContent];
    leaf.replaceChildren(...parts.map((part, index) => (index % 2 ? leafButton(part) : part)));
  }
  if (refocus) [...byId("drawing").querySelectorAll("button")].find((each) => each.textContent === refocus)?.focus();
  refocus = null;
}

function leafButton(words) {
  const button = element("button", "", words);
  button.onclick = () => {
    byId("phrase").value = words.replace(/^\((\p{L}+)\)$|(?<=\p{L})-$/u, "$1");
    byId("editor").returnValue = "";
    byId("editor").onclose = () => correct(words);
    byId("editor").showModal();
  };
  return button;
}

function correct(clicked) {
  const phrase = byId("phrase").value.trim().replace(/\s+/g, " ").toLowerCase();
  if (!phrase || !byId("editor").returnValue) return;
  corrections.set(phrase, byId("editor").returnValue);
  untried = phrase;
  refocus = clicked;
  update();
}

function showCorrections() {
  byId("corrected").hidden = !corrections.size;
  byId("corrections").replaceChildren(...[...corrections].map(([phrase, label]) => {
    const remove = element("button", "", "×");
    remove.setAttribute("aria-label", `Remove the correction of ${phrase}`);
    remove.onclick = () => {
      corrections.delete(phrase);
      byId("text").focus();
      update();
    };
    return element("li", TONES[label], element("b", "", phrase), ` is ${label}`, remove);
  }));
}

byId("download").onclick = () => {
  const rows = [...corrections].map(([phrase, label]) => `"${phrase.replaceAll('"', '""')}",${label}\n`);
  const link = element("a", "");
  link.href = URL.createObjectURL(new Blob(["\ufeffphrase,polarity\n", ...rows], { type: "text/csv" }));
  link.download = "overrides.csv";
  link.click();
};
byId("text").oninput = byId("token").oninput = update;
update();
