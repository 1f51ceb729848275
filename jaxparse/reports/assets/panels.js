// The panels that sum up the texts.
const TOP_PHRASES = 10, TOP_SUBJECTS = 3, BINS = 20;

// Strings are appended as text nodes, never as markup.
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  for (const child of children) made.append(child);
  return made;
}

// A button that sets one panel's filter, or lifts it.
function toggle(panel, filter, className, ...children) {
  const button = element("button", className, ...children);
  const pressed = filters[panel]?.key === filter.key;
  button.id = filter.key;
  button.setAttribute("aria-pressed", pressed);
  button.onclick = () => {
    filters[panel] = pressed ? null : filter;
    update();
    byId(filter.key)?.focus();
  };
  return button;
}

// Each label's share, as a strip whose direction the style sets.
function shares(totals) {
  return element("span", "shares", ...LABELS.filter((label) => totals[label]).map((label) => {
    const part = element("span", TONES[label]);
    part.style.flexGrow = totals[label];
    return part;
  }));
}

function showLabels(among) {
  const totals = labelCounts(among);
  byId("labels").replaceChildren(...LABELS.map((label) => toggle(
    "label", { key: label, test: (record) => record.label === label }, TONES[label],
    element("b", "", count(totals[label])), `${label} ${percent(totals[label], among.length)}`)));

  const bins = Array.from({ length: BINS + 1 }, () => []);
  for (const record of among) bins[Math.round(record.p * BINS)].push(record);
  const tallest = Math.max(1, ...bins.map((bin) => bin.length));
  byId("histogram").replaceChildren(...bins.map((bin, place) => {
    const bar = shares(labelCounts(bin));
    bar.style.height = bin.length ? `max(2px, ${100 * bin.length / tallest}%)` : "0";
    bar.title = `${texts(bin.length)} near ${(place / BINS).toFixed(2)}`;
    return bar;
  }));
}

function showPhrases(among) {
  const sides = [["down", false], ["up", true]].map(([id, side]) => [id, side, topPhrases(among, side, TOP_PHRASES)]);
  const most = Math.max(...sides.map(([, , top]) => top[0]?.texts ?? 0));
  for (const [id, isPositive, top] of sides) {
    byId(id).replaceChildren(...top.map(({ phrase, texts: total, subjects }) => {
      const saidOf = commonest(tally(subjects), TOP_SUBJECTS);
      const filter = {
        key: `${id}-${phrase}`,
        say: `driven by “${phrase}”`,
        test: (record) => record.drivers.some(([each, side]) => each === phrase && side === isPositive),
      };
      const button = toggle("phrase", filter, "",
        element("span", "", element("b", "", phrase), " ", element("i", "", saidOf.map(([word]) => word).join(", "))),
        element("small", "", count(total)));
      button.style.setProperty("--share", `${100 * total / most}%`);
      button.title = `${phrase}: ${texts(total)}${saidOf.map(([word, times]) => `, ${count(times)} of “${word}”`).join("")}`;
      return button;
    }));
  }
}

function showAgreement(among) {
  const labelled = among.filter((record) => record.given), { column, note } = whole.given;
  const disagrees = (record) => record.given && record.given !== record.label;
  const opposes = (record) => disagrees(record) && record.given !== "neutral" && record.label !== "neutral";
  const wrong = labelled.filter(disagrees), agreed = labelled.length - wrong.length;
  byId("agreement").hidden = false;
  byId("agreement-title").textContent = `Agreement with “${column}”`;
  byId("agreed").replaceChildren(element("b", "", labelled.length ? percent(agreed, labelled.length) : "–"),
    ` ${count(agreed)} of ${count(labelled.length)} labelled texts`);
  byId("reading").textContent = `Read as ${note}.`;
  byId("disagreements").replaceChildren(
    toggle("agreement", { key: "disagrees", say: `disagreeing with “${column}”`, test: disagrees }, "boxed neu",
      `Disagrees: ${count(wrong.length)}`),
    toggle("agreement", { key: "opposes", say: `opposite to “${column}”`, test: opposes }, "boxed neu",
      `Says the opposite: ${count(wrong.filter(opposes).length)}`));
  byId("matrix").replaceChildren(...LABELS.filter((given) => [...meanings.values()].includes(given)).map((given) => {
    const own = labelled.filter((record) => record.given === given), totals = labelCounts(own);
    return element("tr", "", element("th", "", given), ...LABELS.map((label) => {
      const cell = element("td", `${TONES[label]}${label === given ? " same" : ""}`, count(totals[label]));
      cell.style.setProperty("--share", `${40 * totals[label] / (own.length || 1)}%`);
      return cell;
    }));
  }));
}

