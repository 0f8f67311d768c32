// Draws a directed graph in layers, with edges that run downwards. Those that close a cycle are dashed and run up.

const GAP = { across: 28, down: 44 };

/** Lays out `boxes`, which are children of `area` and on the page. `edges` are pairs of indexes into them. */
export function drawGraph(area, boxes, edges) {
  const nodes = boxes.map((box) => ({ box, width: box.offsetWidth, height: box.offsetHeight, above: [], below: [] }));
  const { order, back } = search(nodes.length, edges);
  const links = edges.map(([from, to], index) =>
    back.has(index) ? { top: nodes[to], bottom: nodes[from], isBack: true } : { top: nodes[from], bottom: nodes[to] });
  const layers = makeLayers(order.map((index) => nodes[index]), links);
  const size = place(layers);
  Object.assign(area.style, { width: `${size.width}px`, height: `${size.height}px` });
  nodes.forEach(({ box, x, y, width }) => Object.assign(box.style, { left: `${x - width / 2}px`, top: `${y}px` }));
  const drawing = shape("svg", {});
  links.forEach((link) => drawing.append(...arrow(link)));
  area.prepend(drawing);
}

/** A depth-first search: the edges that close a cycle, and an order in which all the others lead forwards. */
function search(count, edges) {
  const leaving = Array.from({ length: count }, () => []);
  edges.forEach(([from], index) => leaving[from].push(index));
  const [seen, open, back, finished] = [new Set(), new Set(), new Set(), []];
  for (let root = 0; root < count; root++) {
    const path = seen.has(root) ? [] : [root];
    while (path.length > 0) {
      const node = path.at(-1);
      seen.add(node);
      open.add(node);
      const edge = leaving[node].pop();
      if (edge === undefined) {
        open.delete(node);
        finished.push(path.pop());
      } else if (open.has(edges[edge][1])) {
        back.add(edge);
      } else if (!seen.has(edges[edge][1])) {
        path.push(edges[edge][1]);
      }
    }
  }
  return { order: finished.reverse(), back };
}

/** Puts each node below all that lead to it. A link gets a `route`, with a waypoint in each layer that it crosses. */
function makeLayers(nodes, links) {
  const [layers, arriving] = [[], Map.groupBy(links, (link) => link.bottom)];
  const add = (node, layer) => (layers[(node.layer = layer)] ??= []).push(node);
  for (const node of nodes) {
    const others = (arriving.get(node) ?? []).filter((link) => link.top !== node);
    add(node, others.reduce((layer, link) => Math.max(layer, link.top.layer + 1), 0));
    for (const link of others) {
      link.route = [link.top];
      for (let layer = link.top.layer + 1; layer <= node.layer; layer++) {
        const next = layer === node.layer ? node : { width: 0, above: [], below: [] };
        if (next !== node) add(next, layer);
        link.route.at(-1).below.push({ link, node: next });
        next.above.push({ link, node: link.route.at(-1) });
        link.route.push(next);
      }
    }
  }
  return layers;
}

/** Gives each node the `x` of its middle and the `y` of its top, as near as it can be to the nodes above it. */
function place(layers) {
  const mean = (numbers) => numbers.reduce((sum, number) => sum + number, 0) / Math.max(numbers.length, 1);
  let [left, right, y] = [0, 0, 0];
  for (const layer of layers) {
    layer.forEach((node) => (node.wish = mean(node.above.map((step) => step.node.x))));
    layer.sort((a, b) => a.wish - b.wish);
    const height = layer.reduce((tallest, node) => Math.max(tallest, node.height ?? 0), 0);
    let edge = -Infinity;
    for (const node of layer) {
      Object.assign(node, { x: Math.max(node.wish, edge + node.width / 2), y, floor: y + height });
      node.height ??= height;
      edge = node.x + node.width / 2 + GAP.across;
    }
    const drift = mean(layer.map((node) => node.x - node.wish));
    layer.forEach((node) => (node.x -= drift));
    left = Math.min(left, layer[0].x - layer[0].width / 2);
    right = Math.max(right, edge - drift);
    y += height + GAP.down;
  }
  layers.flat().forEach((node) => (node.x += GAP.across - left));
  return { width: right - left + GAP.across, height: y - GAP.down };
}

/** Where a link meets a node. The links on one side are spread out, in the order of their other ends. */
function port(node, side, link) {
  const steps = side.toSorted((a, b) => a.node.x - b.node.x);
  return node.x + node.width * ((steps.findIndex((step) => step.link === link) + 1) / (steps.length + 1) - 0.5);
}

function arrow(link) {
  const { top, bottom, isBack, route } = link;
  const line = (d) => shape("path", { d, class: isBack ? "back" : "" });
  const head = (d) => shape("path", { d, class: "head" });
  if (top === bottom) {
    const [x, y] = [top.x + top.width / 2, top.y + 10];
    return [line(`M${x},${y + top.height - 20} H${x + 16} V${y} H${x}`), head(`M${x},${y} l8,-4 v8 z`)];
  }
  const start = `M${port(top, top.below, link)},${top.y + top.height}`;
  const curves = route.slice(1).map((node, index) => {
    const [upper, x] = [route[index], port(node, node.above, link)];
    const bend = (upper.floor + node.y) / 2;
    return `V${upper.floor} C${port(upper, upper.below, link)},${bend} ${x},${bend} ${x},${node.y - 6}`;
  });
  const tip = isBack ? `${start} l-4,8 h8 z` : `M${port(bottom, bottom.above, link)},${bottom.y} l-4,-8 h8 z`;
  return [line(`${start} ${curves.join(" ")} V${bottom.y}`), head(tip)];
}

function shape(tag, attributes) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, value));
  return element;
}
