// Shows the data that `sx explore` has put into the page. The program's text only ever goes into text nodes.
// It shares one script element with graph.js.
/* global drawGraph */

const byId = (id) => document.getElementById(id);
const { title, files, stages, errorSets } = JSON.parse(byId("data").textContent);
const [view, onlyChanges, asGraphs] = ["view", "only-changes", "as-graphs"].map(byId);

/** How many unchanged rows stay around a change when the others are folded. */
const CONTEXT = 2;

/** The stage on show, and the source line that is being followed. The address keeps both. */
const state = { stage: 0, followed: null };
const originsOf = new WeakMap();

function make(tag, className, ...children) {
  const element = Object.assign(document.createElement(tag), { className });
  children.flat().forEach((child) => element.append(child));
  return element;
}

/** Every second one of `pieces` is marked. */
function line([text, origins], className = "", pieces = [text]) {
  const element = make("div", `line ${className}`, pieces.map((piece, at) => (at % 2 ? make("mark", "", piece) : piece)));
  // A line that wraps goes on a little to the right of where it started.
  element.style.setProperty("--indent", `${Math.min(text.search(/\S|$/) + 2, 40)}ch`);
  originsOf.set(element, origins);
  return element;
}

const isChange = (row) => row.length > 2;

function isFollowed(stage, [before, after]) {
  const lines = [stages[stage.input]?.lines[before], stage.lines[after]];
  return lines.some((found) => found?.[1].includes(state.followed));
}

function showSource() {
  let count = 0;
  for (const file of files) {
    const lines = file.lines.map((text, index) => {
      const element = line([text, [count++]]);
      element.dataset.number = index + 1;
      return element;
    });
    byId("source").append(make("div", "", make("h2", "", file.name), lines));
  }
}

function showPasses() {
  stages.forEach((stage, index) => {
    if (stage.group !== stages[index - 1]?.group) byId("passes").append(make("h2", "", stage.group));
    const number = make("span", "number", stage.name === "llvm" ? "" : String(index + 1));
    stage.button = make("button", stage.rows.some(isChange) ? "" : "idle", number, stage.name);
    stage.button.title = stage.summary;
    stage.button.addEventListener("click", () => showStage(index));
    byId("passes").append(stage.button);
  });
}

function showStage(index) {
  const stage = stages[index];
  if (!stage) return;
  state.stage = index;
  stages.forEach((other) => other.button.setAttribute("aria-current", other === stage));
  stage.button.scrollIntoView({ block: "nearest" });
  byId("name").textContent = stage.name;
  const summary = stage.summary.split("`").map((text, at) => (at % 2 ? make("code", "", text) : text));
  byId("summary").replaceChildren(...summary, stage.rows.some(isChange) ? "" : " (nothing changed here)");
  const kinds = { "-": "gone", "+": "come", "/": "comment" };
  const definition = stage.definition.split("\n").filter((text) => text !== "");
  const kindOf = (text) => kinds[text.replace(/^\s*(\w+ \{ )?/, "")[0]] ?? "";
  byId("definition").replaceChildren(...definition.map((text) => make("div", kindOf(text), text)));

  asGraphs.disabled = stage.graphs.length === 0;
  view.replaceChildren();
  if (stage.name === "infer-error-sets" && errorSets.length > 0) showErrorSets();
  if (asGraphs.checked && !asGraphs.disabled) stage.graphs.forEach((graph) => showControlFlow(stage, graph));
  else showTable(stage);
  view.scrollTop = 0;
  light();
  reveal(view.querySelector(".lit.gone, .lit.come") ?? view.querySelector(".lit") ?? view.querySelector(".gone, .come"));
}

function showTable(stage) {
  const input = stages[stage.input];
  const titles = [input && `before: ${input.name}`, `after: ${stage.name}`].filter(Boolean);
  const table = make("div", "", make("div", "row titles", titles.map((text) => make("h2", "", text))));
  const cell = (lines, at, className, pieces) =>
    at === null ? make("div", "absent") : line(lines[at], pieces && input ? className : "", pieces ?? undefined);
  const matters = stage.rows.map((row) => !onlyChanges.checked || isChange(row) || isFollowed(stage, row));
  stage.rows.forEach(([before, after, gone, come], index) => {
    if (matters.slice(Math.max(index - CONTEXT, 0), index + CONTEXT + 1).includes(true)) {
      const left = input ? [cell(input.lines, before, "gone", gone)] : [];
      const closes = stage.lines[after]?.[0] === "}";
      table.append(make("div", closes ? "row closes" : "row", left, cell(stage.lines, after, "come", come)));
    } else if (table.lastChild.className !== "fold") {
      table.append(make("div", "fold", "⋯"));
    }
  });
  view.append(table);
}

function showFigure(caption, boxes, edges) {
  const area = make("div", "graph", boxes);
  view.append(make("figure", "", make("h2", "", caption), area));
  drawGraph(area, boxes, edges);
}

function showControlFlow(stage, { name, bounds, edges }) {
  const block = (end, index) => make("div", "node", stage.lines.slice(bounds[index], end).map((found) => line(found)));
  showFigure(name, bounds.slice(1).map(block), edges);
}

function showErrorSets() {
  const box = ({ owners, tags }) =>
    make("div", "node", owners.map((owner) => line(owner)), make("div", "tags", `{${tags.join(", ")}}`));
  const edges = errorSets.flatMap(({ feeds }, from) => feeds.map((to) => [from, to]));
  showFigure("Each box is a strongly connected component. Tags flow along the arrows.", errorSets.map(box), edges);
}

/** Lights what the followed line became, and marks the passes that change it. */
function light() {
  for (const element of document.querySelectorAll(".line")) {
    element.classList.toggle("lit", originsOf.get(element).includes(state.followed));
  }
  for (const stage of stages) {
    stage.button.classList.toggle("touches", stage.rows.some((row) => isChange(row) && isFollowed(stage, row)));
  }
  const followed = state.followed === null ? "" : `&line=${state.followed + 1}`;
  const graphs = asGraphs.checked ? "&graphs" : "";
  history.replaceState(null, "", `#pass=${stages[state.stage].name}${followed}${graphs}`);
}

/** Scrolls the element's pane so that it is in the middle, a third of the way down. */
function reveal(element) {
  const pane = element?.closest("#view, #source");
  if (!pane) return;
  const [inner, outer] = [element.getBoundingClientRect(), pane.getBoundingClientRect()];
  pane.scrollTop += inner.top - outer.top - outer.height / 3;
  if (pane === view) pane.scrollLeft += inner.left - outer.left - (outer.width - inner.width) / 2;
}

function follow(event) {
  const element = event.target.closest(".line");
  if (!element || !getSelection().isCollapsed) return;
  const [origin = null] = originsOf.get(element);
  state.followed = origin === state.followed ? null : origin;
  if (state.followed !== null && !view.contains(element)) return showStage(state.stage);
  light();
  reveal(byId("source").querySelector(".lit"));
}

function press(event) {
  const step = (by) => () => showStage(state.stage + by);
  const action = {
    ArrowLeft: step(-1),
    ArrowUp: step(-1),
    ArrowRight: step(1),
    ArrowDown: step(1),
    c: () => onlyChanges.click(),
    g: () => asGraphs.click(),
    Escape: () => {
      state.followed = null;
      light();
    },
  }[event.key];
  if (!action || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  action();
}

function openAddress() {
  const address = new URLSearchParams(location.hash.slice(1));
  state.followed = address.has("line") ? Number(address.get("line")) - 1 : null;
  asGraphs.checked = address.has("graphs");
  showStage(Math.max(stages.findIndex((stage) => stage.name === address.get("pass")), 0));
  reveal(byId("source").querySelector(".lit"));
}

document.title = `${title}: sx explore`;
showSource();
showPasses();
openAddress();
addEventListener("hashchange", openAddress);
addEventListener("click", follow);
addEventListener("keydown", press);
[onlyChanges, asGraphs].forEach((box) => box.addEventListener("change", () => showStage(state.stage)));
