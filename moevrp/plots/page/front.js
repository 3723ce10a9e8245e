// The front: every plan is a point, and a click anywhere chooses the nearest.

const SHAPES = [[0], [4, Math.PI / 4], [3], [4], [3, Math.PI / 2], [5], [6]];
const SHADE = { fill: INK, opacity: 0.1 };

function seriesMark(k, x, y, radius) {
  const [corners, turn] = SHAPES[k % SHAPES.length];
  const look = { fill: colour(k), stroke: "#fff", "stroke-width": radius > 3 ? 0.6 : 0 };
  return shape(corners, x, y, corners ? 1.25 * radius : radius, look, turn);
}
const chosenMark = (x, y) => shape(0, x, y, 9, { fill: "none", stroke: ACCENT, "stroke-width": 2.5 });
const baseMark = (x, y) =>
  shape(4, x, y, 10, { fill: "none", stroke: INK, "stroke-width": 1.3 }, Math.PI / 4);
const referenceMark = (x, y) => shape(0, x, y, 5.5, { fill: "none", stroke: INK, "stroke-width": 0.7 });

// Draws the front into `box`, and returns a function that moves the marks to a chosen plan.
function drawFront(box, problem, names, choose) {
  const width = box.clientWidth, height = Math.round(Math.min(0.66 * width, 330));
  const known = names.map((name) => problem.reference?.values[name]);
  const reference = known.every(Boolean) ? known[0].map((v, k) => [v, known[1][k]]) : [];
  const fronts = problem.series.map(({ plans }) => plans.map((p) => names.map((n) => p.measures[n])));
  const places = names.map((name) => problem.objectives.indexOf(name));
  const region = problem.region && !places.includes(-1) ? problem.region.outline.map((p) => places.map((k) => p[k])) : [];
  const every = [...fronts.flat(), ...reference, ...region];
  const range = (axis) => padded(extent(every.map((point) => point[axis])), 0.08);
  const ticks = (at, axis, spacing) =>
    at.ticks(spacing).filter(([v]) => !isCount(names[axis]) || Number.isInteger(v))
      .map(([v, label]) => [v, isCount(names[axis]) ? number(v + 0, 0) : label]);
  const y = scale(range(1), height - 38, 8), yTicks = ticks(y, 1, 32);
  const x = scale(range(0), 26 + 6.5 * Math.max(2, ...yTicks.map(([, t]) => t.length)), width - 14);
  const labels = names.map((name) => headings.get(name));
  const chart = svg("svg", { width, height, tabindex: 0, role: "slider", "aria-label": "Plan on the front" });
  chart.append(axes(x, y, labels, ticks(x, 0, 56), yTicks));
  const points = region.map(([a, b]) => `${x(a)},${y(b)}`).join(" ");
  if (region.length) chart.append(svg("polygon", { points, class: "region", ...SHADE }));
  for (const [a, b] of reference) chart.append(referenceMark(x(a), y(b)));

  const staircase = problem.objectives.length === 2;
  const spots = [];
  for (let s = fronts.length - 1; s >= 0; s--) {
    if (staircase) {
      const d = fronts[s].map(([a, b], k) => (k ? `H${x(a)}V${y(b)}` : `M${x(a)} ${y(b)}`)).join("");
      chart.append(svg("path", { d, fill: "none", stroke: colour(s), opacity: 0.5 }));
    }
    fronts[s].forEach(([a, b], k) => {
      const mark = seriesMark(s, x(a), y(b), fronts[s].length > 40 ? 3 : 4);
      const values = names.map((n, i) => `${labels[i]}: ${number([a, b][i], problem.decimals[n])}`);
      const tip = svg("title", {}, [`${problem.series[s].label}, plan ${k}`, ...values].join("\n"));
      chart.append(filled(mark, { class: "point", "data-series": s, "data-plan": k }, [tip]));
      spots.push({ s, k, x: x(a), y: y(b) });
    });
  }
  chart.addEventListener("click", (event) => {
    const frame = chart.getBoundingClientRect();
    const away = (p) => Math.hypot(p.x + frame.left - event.clientX, p.y + frame.top - event.clientY);
    const nearest = spots.reduce((best, p) => (away(p) <= away(best) ? p : best));
    choose(nearest.s, nearest.k);
  });
  const marks = chart.appendChild(svg("g", { "pointer-events": "none" }));
  box.replaceChildren(chart);

  return (s, k) => {
    const series = problem.series[s], at = (plan) => [x(fronts[s][plan][0]), y(fronts[s][plan][1])];
    marks.replaceChildren(baseMark(...at(series.base)), chosenMark(...at(k)));
    filled(chart, { "aria-valuemin": 0, "aria-valuemax": series.plans.length - 1, "aria-valuenow": k }, []);
    byId("front-key").replaceChildren(
      ...problem.series.map(({ label }, i) => keyEntry(seriesMark(i, 12, 8, 4), label)),
      ...(reference.length ? [keyEntry(referenceMark(12, 8), problem.reference.label)] : []),
      ...(region.length ? [keyEntry(svg("rect", { x: 4, y: 2, width: 16, height: 12, ...SHADE }), problem.region.label)] : []),
      keyEntry(filled(chosenMark(12, 8), { r: 6 }, []), "chosen"),
      keyEntry(svg("rect", { x: 6, y: 2, width: 12, height: 12, fill: "none", stroke: INK }), series.baseName),
    );
  };
}
