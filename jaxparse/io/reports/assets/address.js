// The view is kept in the address, after "#", so that it survives a reload and Back, and can be sent to someone.
const CONTROLS = ["search", "scope", "order", "topic-kind"];
const defaultOf = (id) => byId(id).options?.[0].value ?? "";

function addressOfView() {
  const controls = CONTROLS.map((id) => [id, byId(id).value]).filter(([id, value]) => value !== defaultOf(id));
  const chosen = [...filters.values()].filter(({ panel }) => filterReaders.has(panel)).map(({ panel, value }) => [panel, value]);
  return `#${new URLSearchParams([...controls, ...chosen])}`;
}

// Each click is a step that Back undoes. The letters of a search are one step together.
function keepView(isTyping) {
  const address = addressOfView();
  if (address === (location.hash || "#")) return;
  try {
    history[isTyping && history.state?.isTyping ? "replaceState" : "pushState"]({ isTyping }, "", address);
  } catch { /* A sandboxed frame may forbid it. */ }
}

// Whatever this file has no control or filter for is ignored.
function restoreView() {
  const view = new URLSearchParams(location.hash.slice(1));
  for (const id of CONTROLS) {
    byId(id).value = view.get(id) ?? "";
    if (!byId(id).value) byId(id).value = defaultOf(id);
  }
  byTheme = byId("topic-kind").value === "theme";
  filters.clear();
  for (const [panel, value] of view) {
    const filter = filterReaders.get(panel)?.(value);
    if (filter) filters.set(panel, filter);
  }
  redraw();
}
