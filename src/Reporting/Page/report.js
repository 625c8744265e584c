"use strict";
const data = JSON.parse(document.getElementById("data").textContent);
const colours = { pruned: "#2a9d6f", exhausted: "#1f66b3", branched: "#e08a1e", unfinished: "#8a93a1" };
const fields = ["id", "parent", "depth", "facility", "location", "before", "after", "best", "iterations", "warm",
  "cheap", "stop", "outcome", "children", "discards", "worker", "start", "seconds", "group"];
const byId = id => document.getElementById(id);
const colourOf = outcome => Object.hasOwn(colours, outcome) ? colours[outcome] : colours.unfinished;

// Strings always go in as text nodes, never as markup.
function make(tag, properties = {}, ...content) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...content);
  return element;
}

function draw(tag, attributes, ...content) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...content);
  return element;
}

function duration(seconds) {
  const [unit, size] =
    seconds < 0.1 ? ["ms", 1e-3] : seconds < 100 ? ["s", 1] : seconds < 6000 ? ["min", 60] : ["h", 3600];
  return `${+(seconds / size).toPrecision(3)} ${unit}`;
}

const visits = data.nodes.map(row => {
  const node = {};
  fields.forEach((name, t) => { node[name] = row[t]; });
  return node;
});
const nodes = new Map(visits.map(node => [node.id, node]));
const family = new Map();
for (const node of [...nodes.values()].sort((a, b) => a.id - b.id)) {
  const parent = nodes.has(node.parent) ? node.parent : null;
  if (!family.has(parent)) family.set(parent, []);
  family.get(parent).push(node);
}

const dot = outcome => make("span", { className: "dot", style: `background: ${colourOf(outcome)}` });

function placement(node) {
  if (node.group) return node.group.label;
  if (node.location === null) return "root";
  const facility = node.facility === null ? "(empty)" : data.facilities[node.facility - 1];
  return `${facility} → ${data.locations[node.location - 1]}`;
}

function showResult() {
  const { status, objective, bound, gap, iterations, seconds } = data.result;
  document.title = byId("title").textContent = `QapBnB search report: ${data.name}`;
  const entries = {
    Status: status, Objective: objective, Bound: bound, Gap: gap === null ? null : `${+(100 * gap).toPrecision(3)}%`,
    Nodes: data.result.nodes, Iterations: iterations, Time: duration(seconds),
  };
  if (data.hasNodeTimeLimit) entries["Hit the node time limit"] = data.nodeTimeLimitHits;
  for (const [name, value] of Object.entries(entries)) {
    byId("result").append(make("div", {}, make("dt", {}, name), make("dd", {}, String(value ?? "–"))));
  }
}

function showChart() {
  const { seconds, bound, objective } = data.result;
  const bounds = [...data.bounds, [seconds, bound]], bests = [...data.incumbents, [seconds, objective]];
  const times = [...new Set([...bounds, ...bests].map(point => point[0]))].sort((a, b) => a - b);
  const sample = points => {
    let at = -1;
    return times.map(time => {
      while (at + 1 < points.length && points[at + 1][0] <= time) at++;
      return at < 0 ? null : points[at][1];
    });
  };

  // The first trivial bound and the first assignment are far off; the scale follows the root's bound instead.
  const first = nodes.get(1)?.after ?? bound, spread = Math.abs(first - objective) || Math.abs(objective) / 20 || 1;
  const range = [Math.min(first, objective) - 0.25 * spread, Math.max(first, objective) + 0.25 * spread];
  const line = (label, stroke) =>
    ({ label, stroke, width: 2, paths: uPlot.paths.stepped({ align: 1 }), points: { show: false } });
  const holder = byId("chart"), size = () => ({ width: holder.clientWidth, height: 280 });
  const chart = new uPlot({
    ...size(),
    scales: { x: { time: false }, y: { range } },
    axes: [
      { values: (_, ticks) => ticks.map(tick => tick ? duration(tick) : "0"), space: 70 },
      { size: 30 + 8 * String(Math.round(range[1])).length },
    ],
    series: [{ label: "Seconds" }, line("Incumbent", colours.branched), line("Bound", colours.exhausted)],
  }, [times, sample(bests), sample(bounds)], holder);
  addEventListener("resize", () => chart.setSize(size()));
}

function showLayout() {
  const { assignment } = data.result;
  if (!assignment || !data.points) {
    byId("layout-hint").textContent = assignment ? "The problem is too large to draw." : "There is no assignment.";
    return;
  }

  const extent = axis =>
    [Math.min(...data.points.map(point => point[axis])), Math.max(...data.points.map(point => point[axis]))];
  const [[left, right], [bottom, top]] = [extent(0), extent(1)];
  const width = 600, margin = 58, font = data.points.length > 40 ? 8 : 12;
  const scale = Math.min((width - 2 * margin) / (right - left || 1e-9), 380 / (top - bottom || 1e-9));
  const height = scale * (top - bottom) + 76;
  const at = location => {
    const [x, y] = data.points[location - 1];
    return [width / 2 + scale * (x - (left + right) / 2), 42 + scale * (top - y)];
  };

  const picture = draw("svg",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": "The best layout", "font-size": font });
  const flows = data.flows ?? [], heaviest = Math.max(...flows.map(flow => Math.abs(flow[2])));
  for (const [from, to, amount] of flows) {
    const [[x1, y1], [x2, y2]] = [at(assignment[from - 1]), at(assignment[to - 1])];
    const share = Math.abs(amount) / heaviest;
    picture.append(draw("line", { x1, y1, x2, y2, "stroke-width": 0.7 + 7 * share, opacity: 0.2 + 0.45 * share },
      draw("title", {}, `${data.facilities[from - 1]} – ${data.facilities[to - 1]}: ${amount}`)));
  }

  // A long name gets smaller letters, so that it stays clear of its neighbours in the row.
  const spots = data.locations.map((_, j) => at(j + 1));
  const fitted = (text, x, y) => {
    const room = Math.min(2 * margin,
      ...spots.map(([u, v]) => u !== x && Math.abs(v - y) < font ? Math.abs(u - x) : Infinity));
    return Math.max(7, Math.min(font, room / (0.66 * text.length)));
  };
  data.locations.forEach((name, j) => {
    const [x, y] = spots[j], facility = data.facilities[assignment.indexOf(j + 1)];
    picture.append(draw("circle", { cx: x, cy: y, r: 6, class: facility === undefined ? "empty" : "" }),
      draw("text", { x, y: y - 11, "font-weight": 600, "font-size": fitted(facility ?? "", x, y) }, facility ?? ""),
      draw("text", { x, y: y + 9 + font, class: "place", "font-size": fitted(name, x, y) }, name));
  });
  byId("layout").append(picture);
  byId("layout-hint").textContent = `Facilities above, locations below; lines are the ${flows.length} heaviest flows. `
    + (data.pointsAreGiven ? "" : "Positions are fitted to the distances.");
}

// A node's children enter the page only when it is opened, so a large tree costs nothing until it is explored.
const rows = new Map();
function listChildren(parent, list) {
  for (const node of family.get(parent) ?? []) {
    const inner = make("ul", { hidden: true });
    const toggle = make("button", {
      className: "toggle", disabled: !family.has(node.id), ariaLabel: "Children", onclick: () => open(inner.hidden),
    }, "▸");
    const label = make("button", { className: "node", onclick: () => choose(node) },
      dot(node.outcome), `${node.id}: ${placement(node)} `, make("span", { className: "faint" }, String(node.after)));
    const open = wanted => {
      if (wanted && !inner.hasChildNodes()) listChildren(node.id, inner);
      [inner.hidden, toggle.textContent, toggle.ariaExpanded] = [!wanted, wanted ? "▾" : "▸", String(wanted)];
    };
    label.dataset.id = node.id;
    rows.set(node.id, { label, open });
    list.append(make("li", {}, toggle, label, inner));
  }
}

function choose(node) {
  const path = [];
  for (let step = node; step; step = nodes.get(step.parent)) path.unshift(step);
  path.slice(0, -1).forEach(step => rows.get(step.id).open(true));
  document.querySelector(".chosen")?.classList.remove("chosen");
  const { label } = rows.get(node.id), tree = byId("tree");
  label.classList.add("chosen");
  const [inside, box] = [label.getBoundingClientRect(), tree.getBoundingClientRect()];
  if (inside.top < box.top || inside.bottom > box.bottom) tree.scrollTop += inside.top - box.top - box.height / 2;
  byId("find").value = node.id;
  byId("details").replaceChildren(
    make("p", {}, dot(node.outcome), make("b", {}, `Node ${node.id} (${placement(node)}): ${node.outcome}. `),
      String(data.reasons[node.stop] ?? node.stop)),
    node.group ? make("p", {}, node.group.sentence) : "",
    table([], Object.entries({
      "Bound": `${node.before} → ${node.after}`,
      "Best cost then": node.best,
      "Iterations": node.iterations ? `${node.iterations}, started ${node.warm ? "warm" : "cold"}` : 0,
      "Gilmore-Lawler bounds": node.cheap,
      "Pairs discarded": node.discards,
      "Children": node.children,
      "Time": `${duration(node.seconds)}, from ${duration(node.start)}, on worker ${node.worker}`,
    })),
    make("p", { className: "hint" }, "Path: ",
      ...path.map(step => make("button", { onclick: () => choose(step) }, placement(step)))));
}

function table(headings, body) {
  const row = (tag, cells) => make("tr", {}, ...cells.map(cell => make(tag, {}, String(cell))));
  return make("div", { className: "scroll" },
    make("table", {}, row("th", headings), ...body.map(cells => row("td", cells))));
}

function showTree() {
  byId("legend").append(...Object.keys(colours).map(outcome => make("span", {}, dot(outcome), outcome)),
    data.nodesLeftOut ? `The deepest ${data.nodesLeftOut} nodes are left out.` : "");
  listChildren(null, byId("tree"));
  byId("find").onchange = ({ target }) => nodes.has(+target.value) ? choose(nodes.get(+target.value))
    : byId("details").replaceChildren(`No node ${target.value} was worked on.`);
  const [root] = family.get(null) ?? [];
  if (root) {
    rows.get(root.id).open(true);
    choose(root);
  }
}

function showTimeline() {
  const canvas = byId("timeline"), workers = [...new Set(visits.map(node => node.worker))].sort((a, b) => a - b);
  const rowOf = new Map(workers.map((worker, row) => [worker, row])), margin = 30, span = data.result.seconds || 1;
  const lane = Math.max(2, Math.min(26, Math.floor(400 / (workers.length || 1)))), height = lane * workers.length + 18;
  const xOf = time => margin + time / span * (canvas.clientWidth - margin);
  const paint = () => {
    canvas.style.height = `${height}px`;
    [canvas.width, canvas.height] = [canvas.clientWidth * devicePixelRatio, height * devicePixelRatio];
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    for (const node of visits) {
      const wide = xOf(node.start + node.seconds) - xOf(node.start);
      pen.fillStyle = colourOf(node.outcome);
      pen.fillRect(xOf(node.start), lane * rowOf.get(node.worker),
        wide > 3 ? wide - 1 : Math.max(wide, 0.3), lane * 0.85);
    }

    [pen.fillStyle, pen.font] = ["#5d6878", "12px system-ui, sans-serif"];
    if (lane >= 12) workers.forEach((worker, row) => pen.fillText(worker, 0, lane * (row + 0.6)));
    pen.fillText("0", margin, height - 3);
    pen.textAlign = "right";
    pen.fillText(duration(span), canvas.clientWidth, height - 3);
  };
  canvas.onclick = ({ offsetX, offsetY }) => {
    const hit = visits.findLast(node =>
      rowOf.get(node.worker) === Math.floor(offsetY / lane) && xOf(node.start) <= offsetX);
    if (hit) choose(hit);
  };
  addEventListener("resize", paint);
  paint();
}

for (const { title, headings, rows: body } of data.tables) {
  document.querySelector("main").append(
    make("section", { className: headings.length > 5 ? "wide" : "" }, make("h2", {}, title), table(headings, body)));
}

showResult();
showChart();
showLayout();
showTree();
showTimeline();
