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
  byId("reason").textContent = data.result.reason ?? "";
  if (data.hasNodeTimeLimit) entries["Hit the node time limit"] = data.nodeTimeLimitHits;
  for (const [name, value] of Object.entries(entries)) {
    byId("result").append(make("div", {}, make("dt", {}, name), make("dd", {}, String(value ?? "–"))));
  }
}

function showChart() {
  const { seconds, bound, objective } = data.result;
  const bounds = [...data.bounds, [seconds, bound]], bests = [...data.incumbents, [seconds, objective]];
  if (bound === null && objective === null) {
    byId("chart").parentElement.remove();
    return;
  }

  const times = [...new Set([...bounds, ...bests].map(point => point[0]))].sort((a, b) => a - b);
  const sample = points => {
    let at = -1;
    return times.map(time => {
      while (at + 1 < points.length && points[at + 1][0] <= time) at++;
      return at < 0 ? null : points[at][1];
    });
  };

  // The first trivial bound and the first assignment are far off; the scale follows the root's bound instead.
  const root = nodes.get(1), first = (root?.outcome === "branched" ? root.after : bound) ?? objective;
  const last = objective ?? bound, spread = Math.abs(first - last) || Math.abs(last) / 20 || 1;
  const range = [Math.min(first, last) - 0.25 * spread, Math.max(first, last) + 0.25 * spread];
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

// The pictures are XML whose texts were escaped when it was written. They are shrunk to fit until one is asked for.
function showLayout() {
  const holder = byId("layout"), zoom = byId("zoom");
  if (data.pictures.length === 0) {
    zoom.replaceWith("The log has no positions for so many locations.");
    return;
  }

  const [wide, narrow] = data.pictures.map(text => new DOMParser().parseFromString(text, "image/svg+xml").firstChild);
  const show = () => {
    const picture = holder.clientWidth < 500 ? narrow : wide;
    holder.replaceChildren(picture);
    zoom.hidden = picture.width.baseVal.value <= holder.clientWidth;
  };
  zoom.onclick = () => {
    zoom.textContent = holder.classList.toggle("full") ? "Fit to the page" : "Show at full size";
  };
  for (const part of [holder, byId("chart")]) {
    part.parentElement.classList.toggle("wide", wide.width.baseVal.value > 800);
  }

  addEventListener("resize", show);
  show();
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
      String(data.reasons[node.stop === "cutoff" && node.best === null ? "no_assignment" : node.stop] ?? node.stop)),
    node.group ? make("p", {}, node.group.sentence) : "",
    table([], Object.entries({
      "Bound": `${node.before} → ${node.after}`,
      "Best cost then": node.best ?? "none yet",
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
  // On a narrow screen a table of many columns becomes a card per row, whose cells show their titles.
  const row = (tag, cells) =>
    make("tr", {}, ...cells.map((cell, column) => make(tag, { title: headings[column] ?? "" }, String(cell))));
  return make("table", { className: headings.length > 4 ? "cards" : "" },
    row("th", headings), ...body.map(cells => row("td", cells)));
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

    pen.fillStyle = "#5d6878";
    pen.font = "12px system-ui, sans-serif";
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

for (const { title, headings, rows: body } of data.tables.filter(({ rows }) => rows.length > 0)) {
  document.querySelector("main").append(
    make("section", { className: headings.length > 5 ? "wide" : "" }, make("h2", {}, title), table(headings, body)));
}

showResult();
showLayout();
showChart();
if (visits.length > 0) {
  showTree();
  showTimeline();
} else {
  for (const id of ["tree", "details", "timeline"]) byId(id).parentElement.remove();
}
