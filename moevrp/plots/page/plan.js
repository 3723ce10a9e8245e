// One plan: its map, its timetable, and the sources of its cost and CO2.

const time = (problem, minutes) => (problem.clock ? clock(minutes) : `${number(minutes, 0)} min`);
const penSize = (problem) => Math.min(1, Math.max(0.35, (style.namedNodes / (problem.names.length - problem.stations.length)) ** 0.3));
const dashes = (pattern, width) => pattern.map((length) => length * width).join(" ") || "none";
const depotMark = (x, y) => shape(4, x, y, 7.5, { fill: INK, stroke: "#fff" }, Math.PI / 4);
const customerMark = (x, y, size) =>
  shape(0, x, y, 3.2 * size, { fill: "#fff", stroke: INK, "stroke-width": size });
const pickupMark = (x, y, size) =>
  shape(3, x, y, 5 * size, { fill: "#fff", stroke: INK, "stroke-width": size });
const openEndMark = (x, y, size) => shape(0, x, y, 8 * size, { fill: "none", stroke: INK, "stroke-width": size });
function skippedMark(x, y, size) {
  const r = 4 * size, d = `M${x - r} ${y - r}l${2 * r} ${2 * r}m0 ${-2 * r}l${-2 * r} ${2 * r}`;
  return svg("path", { d, stroke: ACCENT, "stroke-width": 2 * size, "pointer-events": "bounding-box" });
}
const refuelMark = (x, y, size) => shape(4, x, y, 7 * size, { fill: ACCENT, stroke: INK });
function stationMark(x, y, size, used) {
  const r = (used ? 6.5 : 4.5) * Math.max(size, 0.7), w = (2 * r) / 3;
  const d = `M${x - w / 2} ${y - r}h${w}v${w}h${w}v${w}h${-w}v${w}h${-w}v${-w}h${-w}v${-w}h${w}Z`;
  return svg("path", { d, fill: used ? style.charge : "#fff", stroke: used ? "#fff" : MUTED, "stroke-width": 0.8 });
}
const isStation = (problem, node) => problem.stations.includes(node);
const isDepot = (problem, node) => problem.depots.includes(node);
const isOpen = (problem, tour) => !isDepot(problem, tour.to.at(-1));
const customerCount = (problem) => problem.names.length - problem.depots.length - problem.stations.length;

function mapScales(problem, width) {
  const extents = [0, 1].map((axis) => extent((problem.streets?.box ?? problem.points).map((p) => p[axis])));
  // Nodes in a straight row take their scale from the other axis.
  const least = 0.01 * Math.max(...extents.map(([low, high]) => high - low));
  const [xs, ys] = extents.map(([low, high]) => padded(high - low < least ? [low - least, high + least] : [low, high], 0.08));
  const [left, right] = [problem.streets ? 64 : 52, width - 6], [wide, tall] = [xs[1] - xs[0], (ys[1] - ys[0]) * problem.aspect];
  const height = Math.round((right - left) * Math.min(1, Math.max(0.75, tall / wide)));
  const unit = Math.max(wide / (right - left), tall / height);
  const around = ([low, high], span) => [(low + high - span) / 2, (low + high + span) / 2];
  return [
    scale(around(xs, unit * (right - left)), left, right),
    scale(around(ys, (unit * height) / problem.aspect), height + 6, 6),
  ];
}

function drawMap(width, problem, series, tours, skipped) {
  const [x, y] = mapScales(problem, width), size = penSize(problem), customers = customerCount(problem);
  const at = problem.points.map(([a, b]) => [x(a), y(b)]);
  const chart = svg("svg", { width, height: y.from + 38, role: "img", "aria-label": "Route map" });
  chart.append(axes(x, y, problem.axes, x.ticks(55), y.ticks(45), problem.streets ? "none" : "#f3f4f6"), ...drawStreets(problem, x, y));
  const stops = svg("g"), ink = [...at], calls = new Map(problem.stations.map((k) => [k, []]));
  tours.forEach((tour, t) => {
    const group = chart.appendChild(svg("g", { "data-tour": t }));
    tour.to.forEach((to, k) => {
      const from = k ? tour.to[k - 1] : tour.origin;
      const points = course(problem, from, to, tour.road[k], x, y) ?? [at[from], at[to]];
      const stroke = colour(series.pens.by === "tour" ? t : tour.colour[k]), thick = 0.95 * Math.sqrt(size) * tour.width[k];
      const faint = (isDepot(problem, from) || isDepot(problem, to)) && customers > style.crowded;
      const leg = svg("path", {
        d: pathThrough(points), class: "leg", fill: "none", "stroke-linejoin": "round",
        stroke, "stroke-width": thick, opacity: faint ? 0.28 : 1,
        "stroke-dasharray": dashes(series.pens.dashes[tour.dash[k]][1], thick),
      });
      const road = problem.roads.length > 1 && problem.roads[tour.road[k]];
      const how = [`${tour.km[k]} km`, `${tour.speed[k]} km/h`, road, tour.fuel[k]].filter(Boolean);
      const where = `${problem.names[from]} → ${problem.names[to]}`;
      leg.append(svg("title", {}, `Tour ${t}, ${tour.vehicle}: ${where}\n${how.join(", ")}`));
      group.append(leg);
      const [length, along] = measured(points);
      if (!faint && length > (problem.streets ? 60 : 26) * size) {
        const [[x1, y1], [x2, y2]] = [along(0.57), along(0.63)];
        const turn = Math.atan2(y2 - y1, x2 - x1), reach = 4.5 * size + thick;
        const head = svg("path", { d: `M${reach} 0L${-reach} ${0.62 * reach}V${-0.62 * reach}Z`, fill: stroke });
        group.append(filled(head, { transform: `translate(${along(0.6)}) rotate(${(turn * 180) / Math.PI})` }, []));
      }
      if (customers <= style.namedNodes) for (let i = 1; i < 30; i++) ink.push(along(i / 30));
      calls.get(to)?.push(stopWords(problem, tour, t, k));
      if (isDepot(problem, to) || calls.has(to)) return;
      const mark = (tour.refuel[k] ? refuelMark : problem.pickups[to] ? pickupMark : customerMark)(...at[to], size);
      stops.append(filled(mark, {}, [svg("title", {}, stopWords(problem, tour, t, k))]));
    });
    if (isOpen(problem, tour)) group.append(openEndMark(...at[tour.to.at(-1)], size));
  });
  for (const k of skipped) {
    const words = `${problem.names[k]}: left out, at a cost of ${number(problem.skipCosts[k], 2)}`;
    stops.append(filled(skippedMark(...at[k], size), { "data-skipped": k }, [svg("title", {}, words)]));
  }
  const depots = problem.depots.map((k) => filled(depotMark(...at[k]), {}, [svg("title", {}, problem.names[k])]));
  const used = problem.stations.filter((k) => calls.get(k).length);
  const station = (k) => filled(stationMark(...at[k], size, used.includes(k)), { "data-station": k }, [
    svg("title", {}, calls.get(k).join("\n") || `${problem.names[k]}: not used`),
  ]);
  // A station in use goes over a depot, which often has its own.
  chart.append(...problem.stations.filter((k) => !used.includes(k)).map(station), stops, ...depots, ...used.map(station));
  const named = 1 < depots.length && depots.length <= style.namedNodes ? [...problem.depots] : [];
  if (customers <= style.namedNodes) named.push(...[...at.keys()].filter((k) => !isDepot(problem, k) && !calls.has(k)), ...used);
  chart.append(...nodeNames(problem, named, at, ink, x), ...drawCredit(problem, x, y));
  return chart;
}

function drawSkipped(problem, skipped) {
  if (!skipped.length) return html("p", { class: "hint" }, "Every customer is served.");
  const row = (tag, ...cells) => html("tr", {}, ...cells.map((cell) => html(tag, {}, cell)));
  const total = skipped.reduce((sum, k) => sum + problem.skipCosts[k], 0);
  const rows = skipped.map((k) => row("td", problem.names[k], number(problem.skipCosts[k], 2)));
  const who = `${number(skipped.length, 0)} customer${skipped.length > 1 ? "s" : ""}`;
  return html("table", {}, html("thead", {}, row("th", who, `Cost: ${number(total, 2)}`)), html("tbody", {}, ...rows));
}

function stopWords(problem, tour, t, k) {
  const times = `arrives ${time(problem, tour.arrival[k])}` +
    (isDepot(problem, tour.to[k]) || isStation(problem, tour.to[k]) ? "" : `, served ${time(problem, tour.start[k])}`);
  const refuels = tour.refuelWords[k] ? `, ${tour.refuelWords[k]}` : "";
  const goods = problem.goods[tour.to[k]] && `, ${problem.goods[tour.to[k]]}`;
  return `${problem.names[tour.to[k]]} (tour ${t}): ${times}${goods}${refuels}`;
}

// Each name goes on the side of its node where it covers least: other names above all, then nodes.
// A customer's that fits nowhere is left to its node's tooltip.
function nodeNames(problem, nodes, at, ink, x) {
  const placed = [];
  return nodes.flatMap((k) => {
    const [a, b] = at[k], depot = isDepot(problem, k);
    const name = shorten(problem.names[k], 14), half = (depot ? 3.7 : 3.2) * name.length + 1;
    const covers = (p, points) => points.filter(([u, v]) => Math.abs(u - p[0]) < half + 2 && Math.abs(v - p[1]) < 8).length;
    const cost = (p) => covers(p, ink) + 20 * covers(p, at) +
      60 * placed.filter(([u, v, h]) => Math.abs(u - p[0]) < half + h && Math.abs(v - p[1]) < 12).length;
    const inside = (u) => Math.max(x.from + half, Math.min(u, x.to - half));
    const sides = [[0, -1], [1, 0], [-1, 0], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]];
    const spots = sides.map(([dx, dy]) => [inside(a + dx * (half + (dy ? 3 : 7))), b + dy * (dx ? 9 : 12)]);
    const [u, v] = spots.reduce((best, p) => (cost(p) < cost(best) ? p : best));
    if (cost([u, v]) >= 60 && !depot) return [];
    placed.push([u, v, half]);
    return text(u, v + 4, name, "middle", depot ? "halo strong" : isStation(problem, k) ? "halo station" : "halo");
  });
}

function mapKey(problem, { pens }, tours, skips) {
  const used = (field) => [...new Set(tours.flatMap((tour) => tour[field]))].sort((a, b) => a - b);
  const atCustomers = (tour) => Object.keys(tour.refuel).filter((k) => !isStation(problem, tour.to[k]));
  const fuels = [...new Set(tours.flatMap((tour) => atCustomers(tour).map((k) => tour.refuel[k])))];
  const stations = problem.stations.length ? [[true, "station, used"], [false, "station, not used"]] : [];
  const colours = pens.by === "tour"
    ? [keyEntry(keyLine({ stroke: colour(0), "stroke-width": 3 }), "a colour for each tour")]
    : used("colour").map((k) => keyEntry(keyLine({ stroke: colour(k), "stroke-width": 3 }), pens.colours[k]));
  const patterns = pens.dashes.length < 2 ? [] : used("dash").map((k) => pens.dashes[k]);
  const size = penSize(problem);
  const types = new Set(tours.map((tour) => tour.vehicle));
  return [
    ...(pens.by === "vehicle" || !types.size ? [] : [keyEntry(null, `all vehicles: ${[...types].join(", ")}`)]),
    ...colours,
    ...patterns.map(([name, pattern]) => keyEntry(keyLine({ "stroke-dasharray": dashes(pattern, 2) }), name)),
    ...pens.speeds.map(([v, w]) => keyEntry(keyLine({ "stroke-width": 0.95 * Math.sqrt(size) * w }), `${v} km/h`)),
    keyEntry(depotMark(12, 8), "depot"),
    keyEntry(customerMark(12, 8, 1), "customer"),
    ...(problem.pickups.some(Boolean) ? [keyEntry(pickupMark(12, 9, 1), "with a pickup")] : []),
    ...(skips ? [keyEntry(skippedMark(12, 8, 1), "left out")] : []),
    ...(tours.some((tour) => isOpen(problem, tour)) ? [keyEntry(openEndMark(12, 8, 0.9), "open tour ends")] : []),
    ...stations.map(([inUse, words]) => keyEntry(stationMark(12, 8, 1, inUse), words)),
    ...(fuels.length ? [keyEntry(refuelMark(12, 8, 1), `refuels (${fuels.join("; ")})`)] : []),
    ...(customerCount(problem) > style.crowded ? [keyEntry(keyLine({ opacity: 0.25 }), "to or from the depot")] : []),
    ...(problem.layoutNote ? [keyEntry(null, problem.layoutNote)] : []),
  ];
}

// Grid lines from `top` to `bottom`, with the times below them and again at the height `above`.
function timeAxis(problem, x, top, bottom, above) {
  const ticks = x.ticks(48, problem.clock ? [1, 5, 15, 30, 60, 120, 240, 360, 720] : null).flatMap(([value, label]) => {
    const words = problem.clock ? clock(value) : label, at = x(value);
    return [text(at, bottom + 14, words), line(at, top, at, bottom + 3, { stroke: "#f0f1f4" }), text(at, above, words)];
  });
  const unit = problem.clock ? "Time of day (h:min)" : "Time (min)";
  return [...ticks, text((x.from + x.to) / 2, bottom + 31, unit, "middle", "label")];
}

// Both timetables share `span` (minutes) and `named`, so that they can be compared by eye.
function drawTimetable(width, problem, tours, span, named) {
  const row = named ? 14 : 3.5, top = 32, left = 110, start = named && problem.depots.length > 1;
  const gap = start ? 2 : named ? 1 : 3; // rows; with several depots, one of them holds the tour's name
  const below = named ? 1 : 2;
  const height = top + row * tours.reduce((rows, tour) => rows + tour.to.length + 1 + gap, 0);
  const x = scale(padded(span, 0.02), left, width - 12), inside = (t) => Math.min(x.to, Math.max(left, x(t)));
  const chart = svg("svg", { width, height: height + 38, role: "img", "aria-label": "Timetable" });
  chart.append(...timeAxis(problem, x, top, height, problem.periods.length > 1 ? 11 : top - 5));
  let first = top + row * (gap + 1 - below);
  tours.forEach((tour, t) => {
    const group = chart.appendChild(svg("g", { "data-tour": t })), y = (r) => first + r * row;
    const paths = [...style.bars, "driving"].map(() => "");
    for (const [kind, a, b, r1, r2] of tour.marks) {
      const bar = style.bars[kind], half = bar && (row * Math.max(bar[2], named ? 0 : 0.6)) / 2;
      paths[kind] += bar
        ? `M${inside(a)} ${y(r1) - half}H${Math.max(inside(b), inside(a) + 0.8)}v${2 * half}H${inside(a)}Z`
        : `M${x(a)} ${y(r1)}L${x(b)} ${y(r2)}`;
    }
    const edge = y(tour.to.length + below);
    group.append(...style.bars.map(([, fill], kind) => svg("path", { d: paths[kind], fill })));
    group.append(svg("path", { d: paths.at(-1), stroke: style.driving, "stroke-width": named ? 1.5 : 1 }));
    group.append(line(0, edge, x.to, edge, { stroke: "#c5cad3" }));
    const name = shorten(`tour ${t}, ${tour.vehicle}`, 16);
    group.append(text(left - 5, y(start ? -1 : named ? 0 : tour.to.length / 2) + 4, name, "end", "strong"));
    if (start) group.append(text(left - 5, y(0) + 4, shorten(problem.names[tour.origin], 14), "end"));
    // Past a thousand customers, a tooltip for each row would slow the page.
    if (customerCount(problem) <= 1000) tour.to.forEach((to, k) => {
      if (named) group.append(text(left - 5, y(k + 1) + 4, shorten(problem.names[to], 14), "end"));
      const band = { x: 0, y: y(k + 0.5), width, height: row, fill: "transparent" };
      group.append(svg("rect", band, svg("title", {}, stopWords(problem, tour, t, k))));
    });
    first = y(tour.to.length + 1 + gap);
  });
  if (problem.periods.length > 1) {
    const edges = [left, ...problem.periods.slice(1).map(inside), x.to];
    problem.periodLabels.forEach((label, k) => {
      const [a, b] = edges.slice(k);
      if (left < a && a < x.to) chart.append(line(a, 16, a, height, { stroke: MUTED, "stroke-dasharray": "4 3" }));
      const fitting = [label, label.match(/\d+/)[0]].find((words) => b - a > 7 * words.length + 2);
      if (fitting) chart.append(text((a + b) / 2, top - 5, fitting));
    });
  }
  return chart;
}

function timetableKey(problem, tours) {
  const used = new Set(tours.flatMap((tour) => tour.marks.map(([kind]) => kind)));
  const swatch = (fill) => svg("rect", { x: 2, y: 3, width: 20, height: 10, fill });
  const period = "traffic period" + (problem.periodLabels[0].endsWith("km/h") ? ", with mean road speed in km/h" : "");
  return [
    keyEntry(keyLine({ stroke: style.driving }), "driving"),
    ...style.bars.filter((_, kind) => used.has(kind)).map(([name, fill]) => keyEntry(swatch(fill), name)),
    ...(problem.periods.length > 1 ? [keyEntry(keyLine({ "stroke-dasharray": "4 3", "stroke-width": 1 }), period)] : []),
    keyEntry(null, "One row a stop. Point at a tour to find it on the map."),
  ];
}

function drawSources(problem, series, k, fill) {
  return Object.entries(series.sources).flatMap(([total, sources]) => {
    if (!sources.length) {
      if (!series.tours.length) return [];
      const nothing = total === "co2" ? "counts no CO₂" : "has no prices";
      return [html("p", { class: "hint" }, `The instance ${nothing}.`)];
    }
    const [, largest] = extent(sources.flatMap(([, values]) => values)), places = problem.decimals[total];
    const rows = [...sources].sort((a, b) => b[1][series.base] - a[1][series.base]).map(([name, values]) => {
      const bar = html("i", { style: `width: ${(100 * values[k]) / largest}%; background: ${fill}` });
      return html("div", { class: "source" }, html("span", {}, name), bar, html("span", {}, number(values[k], places)));
    });
    return [html("h4", {}, `${headings.get(total)}: ${number(series.plans[k].measures[total], places)}`), ...rows];
  });
}
