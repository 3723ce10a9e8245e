// The state of charge: a band for each battery or tank, on the time axis of the timetable.

function drawCharge(width, problem, tours, span) {
  const bands = tours.flatMap((tour, t) => tour.gauges.map((gauge) => [tour, t, gauge]));
  if (!bands.length) return html("p", { class: "empty" }, "No tour of this plan has a battery, or a tank of known size.");
  const tall = 38, step = tall + 20, top = 32, left = 110, height = top + step * bands.length - 14;
  const x = scale(padded(span, 0.02), left, width - 12);
  const chart = svg("svg", { width, height: height + 38, role: "img", "aria-label": problem.levelsTitle });
  chart.append(...timeAxis(problem, x, 16, height, 11));
  bands.forEach(([tour, t, { size, points, fills }], row) => {
    const full = top + row * step, y = scale([0, 1], full + tall, full);
    const group = chart.appendChild(svg("g", { "data-tour": t }));
    const [lowest] = extent(points.map(([, share]) => share));
    group.append(svg("title", {}, `Tour ${t}, ${tour.vehicle}: never below ${number(100 * lowest, 0)}% of ${size}`));
    group.append(svg("rect", { x: left, y: full, width: x.to - left, height: tall, fill: "transparent", stroke: FAINT }));
    const path = "M" + points.map(([minute, share]) => `${x(minute)} ${y(share)}`).join("L");
    group.append(svg("path", { d: `${path}V${y(0)}H${x(points[0][0])}Z`, fill: style.driving, opacity: 0.12 }));
    let free = 0; // where the last label ends
    for (const [from, until, words] of fills) {
      const bar = { x: x(from), y: full, width: Math.max(1.5, x(until) - x(from)), height: tall };
      group.append(svg("rect", { ...bar, fill: style.charge, opacity: 0.35 }, svg("title", {}, words)));
      const half = 3.2 * words.length, middle = Math.min(x((from + until) / 2), width - half);
      if (middle - half < free) continue;
      group.append(text(middle, full - 3, words, "middle", "station"));
      free = middle + half + 6;
    }
    group.append(svg("path", { d: path, fill: "none", stroke: style.driving, "stroke-width": 1.5 }));
    group.append(text(left - 5, y(0.5) - 3, shorten(`tour ${t}, ${tour.vehicle}`, 16), "end", "strong"));
    group.append(text(left - 5, y(0.5) + 11, shorten(size, 18), "end"));
  });
  return chart;
}

const chargeKey = () => [
  keyEntry(keyLine({ stroke: style.driving }), "level, from empty at the bottom of a band to full at its top"),
  keyEntry(svg("rect", { x: 2, y: 3, width: 20, height: 10, fill: style.charge, opacity: 0.35 }), "charging or refuelling"),
];
