// A list of buttons that has the class `arrows` is one stop for Tab, and the arrow keys move within it.
const buttonsOf = (list) => [...list.querySelectorAll("button:enabled")];

function setTabStop(list, stop) {
  const buttons = buttonsOf(list);
  stop ??= buttons.find((each) => each.getAttribute("aria-pressed") === "true") ?? buttons[0];
  for (const button of buttons) button.tabIndex = button === stop ? 0 : -1;
}

// Up and down keep to a column, in a list that has rows of several buttons.
function neighbourOf(button, list, key) {
  const buttons = buttonsOf(list), place = buttons.indexOf(button);
  const step = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 }[key];
  if (!step) return { Home: buttons[0], End: buttons.at(-1) }[key];
  const row = button.closest(".topic, tr");
  if (!row || key === "ArrowLeft" || key === "ArrowRight") return buttons[place + step];
  const column = [...row.querySelectorAll("button")].indexOf(button);
  const next = [...(step > 0 ? row.nextElementSibling : row.previousElementSibling)?.querySelectorAll("button") ?? []];
  return [next[column], ...next].find((each) => each && !each.disabled);
}

addEventListener("focusin", ({ target }) => {
  if (target.matches?.(".arrows button")) setTabStop(target.closest(".arrows"), target);
});

addEventListener("keydown", (event) => {
  const list = event.target.closest?.(".arrows");
  const neighbour = list && !(event.altKey || event.ctrlKey || event.metaKey) && neighbourOf(event.target, list, event.key);
  if (!neighbour) return;
  event.preventDefault();
  neighbour.focus();
});

// The address holds the view, so a link within the page moves the focus without changing it.
function goTo(target) {
  target.scrollIntoView();
  target.focus({ preventScroll: true });
}

for (const anchor of document.querySelectorAll('a[href^="#"]')) {
  anchor.onclick = (event) => {
    event.preventDefault();
    goTo(byId(anchor.hash.slice(1)));
  };
}

// Whatever is scrolled to must clear the bar of filters, which grows with them.
new ResizeObserver(([{ target }]) => {
  document.documentElement.style.setProperty("--bar", `${target.offsetHeight}px`);
}).observe(document.querySelector("nav"));
