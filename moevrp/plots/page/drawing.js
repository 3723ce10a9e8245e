// Elements, scales, axes and keys. Text only ever enters the page as text nodes, never as markup.

const { style, cases } = JSON.parse(document.getElementById("data").textContent);
const headings = new Map(style.headings);
const INK = "#222", MUTED = "#6b7280", FAINT = "#e5e7eb", ACCENT = "#d55e00";
const byId = (id) => document.getElementById(id);
const colour = (k) => style.colours[k % style.colours.length];
const isCount = (measure) => style.counts.includes(measure);
const shorten = (text, limit) => (text.length > limit ? text.slice(0, limit - 1) + "…" : text);
const extent = (values) =>
  values.reduce(([low, high], v) => [Math.min(low, v), Math.max(high, v)], [Infinity, -Infinity]);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}
const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const text = (x, y, words, anchor = "middle", kind = "") =>
  svg("text", { x, y, "text-anchor": anchor, class: kind }, words);
const line = (x1, y1, x2, y2, attributes) => svg("line", { x1, y1, x2, y2, ...attributes });

const number = (value, places) =>
  value.toLocaleString("en-US", { minimumFractionDigits: places, maximumFractionDigits: places });

function clock(minutes) {
  const whole = Math.round(minutes), pad = (n) => String(n).padStart(2, "0");
  return `${pad(Math.floor(whole / 60))}:${pad(whole % 60)}`;
}

// A linear map from values to pixels, which knows its own round ticks.
function scale([low, high], from, to) {
  const at = (value) => from + ((value - low) / (high - low)) * (to - from);
  at.ticks = (spacing, steps) => {
    const rough = ((high - low) * spacing) / Math.abs(to - from);
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = [...(steps ?? []), ...[1, 2, 5, 10].map((m) => m * power)].find((s) => s >= rough);
    const places = Math.max(0, -Math.floor(Math.log10(step) + 1e-9)), ticks = [];
    for (let k = Math.ceil(low / step); k * step <= high; k++) {
      ticks.push([k * step, number(k * step + 0, places)]);
    }
    return ticks;
  };
  return Object.assign(at, { from, to });
}

function padded([low, high], share) {
  const margin = high - low > 1e-9 ? share * (high - low) : Math.abs(low) * 0.05 || 1;
  return [low - margin, high + margin];
}

function axes(x, y, [xLabel, yLabel], xTicks, yTicks, grid = FAINT) {
  const group = svg("g");
  for (const [value, label] of xTicks) {
    group.append(line(x(value), y.from, x(value), y.to, { stroke: grid }));
    group.append(text(x(value), y.from + 14, label));
  }
  for (const [value, label] of yTicks) {
    group.append(line(x.from, y(value), x.to, y(value), { stroke: grid }));
    group.append(text(x.from - 5, y(value) + 4, label, "end"));
  }
  const upright = text(0, 0, yLabel, "middle", "label");
  upright.setAttribute("transform", `translate(11 ${(y.from + y.to) / 2}) rotate(-90)`);
  const frame = svg("path", { d: `M${x.from} ${y.to}V${y.from}H${x.to}`, fill: "none", stroke: MUTED });
  group.append(frame, upright, text((x.from + x.to) / 2, y.from + 31, xLabel, "middle", "label"));
  return group;
}

// A regular polygon about (x, y) with a corner at the angle `turn`; no corners make a circle.
function shape(corners, x, y, radius, attributes, turn = -Math.PI / 2) {
  if (!corners) return svg("circle", { cx: x, cy: y, r: radius, ...attributes });
  const points = Array.from({ length: corners }, (_, k) => {
    const angle = turn + (2 * Math.PI * k) / corners;
    return `${x + radius * Math.cos(angle)},${y + radius * Math.sin(angle)}`;
  });
  return svg("polygon", { points: points.join(" "), ...attributes });
}

// One entry of a key: a sample drawn about (12, 8), and its meaning.
const keyEntry = (sample, words) =>
  html("span", {}, ...(sample ? [svg("svg", { width: 24, height: 16 }, sample)] : []), words);
const keyLine = (attributes) => line(0, 8, 24, 8, { stroke: MUTED, "stroke-width": 2, ...attributes });
