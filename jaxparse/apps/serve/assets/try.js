// The corrections live in the browser, and travel with each request: the server keeps nothing.
const WORD = /([\p{L}\p{N}\p{Extended_Pictographic}][\p{L}\p{N}\p{M}]*(?:['’]\p{L}+)*)/u;
const LANGUAGES = new Intl.DisplayNames(["en"], { type: "language" });
// From a phrase in small letters to its label. The newest is last, and the server lets the last of two alike win.
let corrections = recallCorrections();
// `refocus` says how many letters of the tree stand `before` the word that was clicked.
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

// A file of overrides may not give two polarities to spellings that differ only in case, as "weiß" and "WEISS" do.
function caseless(phrase) {
  return folded(phrase).toUpperCase().toLowerCase().trim().replace(/\s+/g, " ");
}

// Of such spellings, the last stays.
function withoutTwins(pairs) {
  return new Map(pairs.filter(([phrase], place) => pairs.findLastIndex(([other]) => caseless(other) === caseless(phrase)) === place));
}

function recallCorrections() {
  return withoutTwins(recall("localStorage", "corrections") ?? []);
}

function fitTextBox() {
  const box = byId("text");
  box.style.height = "auto";
  box.style.height = `${box.scrollHeight + box.offsetHeight - box.clientHeight}px`;
}

// One request at a time, and then another if anything changed meanwhile.
async function update() {
  keep("sessionStorage", "text", byId("text").value);
  fitTextBox();
  stale = true;
  if (asking) return;
  byId("result").ariaBusy = asking = true;
  while (stale) {
    stale = false;
    await ask();
  }
  byId("result").ariaBusy = asking = false;
}

async function post(text, overrides) {
  const token = byId("token").value.trim();
  const response = await fetch("draw", {
    method: "POST",
    headers: { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) },
    body: JSON.stringify({ text, overrides: Object.fromEntries(overrides) }),
  });
  return { status: response.status, answer: await response.json() };
}

async function ask() {
  const added = untried, text = byId("text").value, sent = new Map(corrections);
  untried = null;
  try {
    const { status, answer } = await post(text, sent);
    if (status === 401) byId("locked").hidden = false;
    if (status === 200) show(answer);
    else if (!(status === 422 && await takeBack(text, sent, added, answer.detail))) {
      fail(status === 401 ? "Enter the server's token above." : `Refused: ${answer.detail}`);
    }
  } catch {
    fail("The server did not answer.");
  }
  showCorrections();
}

// Removes the correction that the server refuses, and says whether there was one. That need not be the one just
// `added`: another may have been kept while the server was down. Each is tried alone, the newest first.
async function takeBack(text, sent, added, why) {
  if (!sent.size || (await post(text, [])).status !== 200) return false;
  let [refused] = [...sent.keys()].slice(-1);
  for (const pair of [...sent].reverse()) {
    if ((await post(text, [pair])).status !== 422) continue;
    [refused] = pair;
    break;
  }
  const isAdded = added && keyOf(added.phrase) === refused;
  if (isAdded) corrections = added.before;
  else corrections.delete(refused);
  keep("localStorage", "corrections", [...corrections]);
  if (!byId("editor").open) openEditor(isAdded ? added.phrase : refused, `Not saved: ${why}`);
  stale = true;
  return true;
}

function fail(message) {
  fill(byId("verdict"), [message]);
  fill(byId("reason"), []);
  fill(byId("drawing"), []);
  fill(byId("language"), []);
}

function show(answer) {
  const said = (verdict) => `${verdict.label} ${verdict.p_positive.toFixed(2)}`;
  const before = said(answer.uncorrected), isUnread = answer.language === null && /\p{L}/u.test(byId("text").value);
  serverOverrides = answer.overrides;
  fill(byId("verdict"), [element("b", TONES[answer.label], isUnread ? "not read" : said(answer)),
    answer.mixed ? " It holds both praise and a complaint." : "",
    before === said(answer) ? "" : ` Without your corrections: ${before}`]);
  fill(byId("reason"), [answer.reason]);
  fill(byId("language"), [/^[a-z]{2,3}$/.test(answer.language ?? "") ? `Read as ${LANGUAGES.of(answer.language)}.` : ""]);
  byId("drawing").innerHTML = answer.html; // Written by jaxparse, with the user's text escaped.
  for (const leaf of byId("drawing").querySelectorAll("q")) {
    // Filler stands for many leaves, so each of its words can be corrected alone.
    const parts = leaf.matches(".filler, .aside") ? leaf.textContent.split(WORD) : ["", leaf.textContent];
    fill(leaf, parts.map((part, index) => (index % 2 ? leafButton(part) : part)));
  }
  if (refocus && !byId("editor").open) {
    // The word may now be part of a longer leaf, so the button is found by its place.
    const leaves = leafButtons();
    (leaves.findLast((each) => lettersBefore(each) <= refocus.before) ?? leaves[0] ?? byId("text")).focus();
    refocus = null;
  }
}

const leafButtons = () => [...byId("drawing").querySelectorAll("button")];

function lettersBefore(button) {
  const leaves = leafButtons();
  return leaves.slice(0, leaves.indexOf(button)).map((each) => each.textContent).join("").replace(/[^\p{L}\p{N}]/gu, "").length;
}

function leafButton(words) {
  const button = element("button", "", words);
  button.onclick = () => {
    refocus = { before: lettersBefore(button) };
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
  corrections = withoutTwins([...corrections, [keyOf(phrase), label]]);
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
  const own = Object.entries(serverOverrides).map(([phrase, p]) => [phrase, String(p)]);
  saveCsv("overrides.csv", [["phrase", "polarity"], ...withoutTwins([...own, ...corrections])]);
};
// Another tab has changed the corrections.
addEventListener("storage", () => {
  corrections = recallCorrections();
  update();
});
addEventListener("resize", fitTextBox);
byId("text").oninput = byId("token").oninput = update;
// The browser is told not to restore the text, since it would do so after the tree is asked for.
byId("text").value = recall("sessionStorage", "text") ?? byId("text").value;
update();
