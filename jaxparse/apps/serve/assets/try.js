// The corrections live in the browser, and travel with each request: the server keeps nothing.
const WORD = /([\p{L}\p{N}\p{Extended_Pictographic}][\p{L}\p{N}\p{M}]*(?:['’]\p{L}+)*)/u;
// From a folded phrase to its label. The newest is last, and the server lets the last of two alike win.
let corrections = new Map(recall("localStorage", "corrections") ?? []);
let serverOverrides = {}, asking = false, stale = false, untried = null, refocus = null;

// A browser may forbid storage, and the page then works without it.
function recall(store, name) {
  try {
    return JSON.parse(window[store].getItem(`jaxparse.${name}`));
  } catch {
    return null;
  }
}

function keep(store, name, value) {
  try {
    window[store].setItem(`jaxparse.${name}`, JSON.stringify(value));
  } catch { /* As above. */ }
}

// One request at a time, and then another if anything changed meanwhile.
async function update() {
  keep("sessionStorage", "text", byId("text").value);
  stale = true;
  if (asking) return;
  byId("result").ariaBusy = asking = true;
  while (stale) {
    stale = false;
    await ask();
  }
  byId("result").ariaBusy = asking = false;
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
    if (response.ok) show(answer);
    else if (response.status === 422 && added) takeBack(added, answer.detail);
    else fail(response.status === 401 ? "Enter the server's token above." : `Refused: ${answer.detail}`);
  } catch {
    fail("The server did not answer.");
  }
  showCorrections();
}

function takeBack({ phrase, before }, why) {
  corrections = before;
  keep("localStorage", "corrections", [...corrections]);
  openEditor(phrase, `Not saved: ${why}`);
  stale = true;
}

function fail(message) {
  fill(byId("verdict"), [message]);
  fill(byId("reason"), []);
  fill(byId("drawing"), []);
}

function show(answer) {
  const said = (verdict) => `${verdict.label} ${verdict.p_positive.toFixed(2)}`;
  const before = said(answer.uncorrected);
  serverOverrides = answer.overrides;
  fill(byId("verdict"), [element("b", TONES[answer.label], said(answer)),
    before === said(answer) ? "" : ` Without your corrections: ${before}`]);
  fill(byId("reason"), [answer.reason]);
  byId("drawing").innerHTML = answer.html; // Written by jaxparse, with the user's text escaped.
  for (const leaf of byId("drawing").querySelectorAll("q")) {
    // Filler stands for many leaves, so each of its words can be corrected alone.
    const parts = leaf.matches(".filler, .aside") ? leaf.textContent.split(WORD) : ["", leaf.textContent];
    fill(leaf, parts.map((part, index) => (index % 2 ? leafButton(part) : part)));
  }
  if (refocus && !byId("editor").open) {
    [...byId("drawing").querySelectorAll("button")].find((each) => each.textContent === refocus)?.focus();
    refocus = null;
  }
}

function leafButton(words) {
  const button = element("button", "", words);
  button.onclick = () => {
    refocus = words;
    openEditor(words, "");
  };
  return button;
}

function openEditor(phrase, hint) {
  byId("phrase").value = phrase;
  fill(byId("hint"), [hint]);
  byId("editor").returnValue = "";
  byId("editor").showModal();
}

const keyOf = (phrase) => folded(phrase).trim().replace(/\s+/g, " ");

function correct() {
  const phrase = byId("phrase").value, label = byId("editor").returnValue;
  if (!keyOf(phrase) || !label) {
    refocus = null;
    return;
  }
  untried = { phrase, before: new Map(corrections) };
  corrections.delete(keyOf(phrase));
  corrections.set(keyOf(phrase), label);
  keep("localStorage", "corrections", [...corrections]);
  update();
}

// Chinese has no spaces. An apostrophe may be left out, as in "cant", or may part two words, as in "l'accueil".
function isInText(phrase) {
  const spaced = (text, apostrophe) => ` ${folded(text).split(WORD).join(" ")} `
    .replace(/\p{Script=Han}/gu, " $& ").replaceAll("'", apostrophe).replace(/\s+/g, " ");
  return ["", " "].some((apostrophe) => spaced(byId("text").value, apostrophe).includes(spaced(phrase, apostrophe)));
}

function showCorrections() {
  byId("corrected").hidden = !corrections.size;
  fill(byId("corrections"), [...corrections].map(([phrase, label]) => {
    const remove = element("button", "", "×");
    remove.setAttribute("aria-label", `Remove the correction of ${phrase}`);
    remove.onclick = () => {
      corrections.delete(phrase);
      keep("localStorage", "corrections", [...corrections]);
      byId("text").focus();
      update();
    };
    const hint = element("i", "", isInText(phrase) ? "" : " (not in this text)");
    return element("li", TONES[label], element("b", "", phrase), ` is ${label}`, hint, remove);
  }));
}

// Enter would press the first button, which the user has not chosen.
byId("phrase").onkeydown = (event) => {
  if (event.key !== "Enter" || event.isComposing) return;
  event.preventDefault();
  fill(byId("hint"), ["Is it negative, neutral or positive?"]);
};
byId("editor").onclose = correct;
byId("download").onclick = () => {
  const others = Object.entries(serverOverrides).filter(([phrase]) => !corrections.has(keyOf(phrase)));
  saveCsv("overrides.csv", [["phrase", "polarity"], ...others.map(([phrase, p]) => [phrase, String(p)]), ...corrections]);
};
// Another tab has changed the corrections.
addEventListener("storage", () => {
  corrections = new Map(recall("localStorage", "corrections") ?? []);
  update();
});
byId("text").oninput = byId("token").oninput = update;
// The browser is told not to restore the text, since it would do so after the tree is asked for.
byId("text").value = recall("sessionStorage", "text") ?? byId("text").value;
update();
