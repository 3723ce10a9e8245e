// The streets of a map behind the routes, and the course of each leg along them.

// Pixels from the whole steps [dx, dy, ...] in which a line is stored.
function unpacked({ box: [corner], step }, steps, x, y) {
  const points = [];
  for (let k = 0, a = 0, b = 0; k < steps.length; k += 2) {
    [a, b] = [a + steps[k], b + steps[k + 1]];
    points.push([x(corner[0] + a * step[0]), y(corner[1] + b * step[1])]);
  }
  return points;
}
const pathThrough = (points) => "M" + points.map(([a, b]) => `${a.toFixed(1)} ${b.toFixed(1)}`).join("L");

// A leg's pixels along the streets, if it follows any.
function course({ streets }, from, to, road, x, y) {
  const steps = streets?.courses[[from, to, road]];
  return steps && unpacked(streets, steps, x, y);
}

// A line's length, and a function from a share of that to the point there.
function measured(points) {
  const driven = [0];
  points.slice(1).forEach(([a, b], k) => driven.push(driven[k] + Math.hypot(a - points[k][0], b - points[k][1])));
  const along = (share) => {
    const goal = share * driven.at(-1), k = driven.findIndex((length) => length > goal);
    if (k < 1) return points.at(-1);
    const part = (goal - driven[k - 1]) / (driven[k] - driven[k - 1]);
    return points[k].map((end, axis) => points[k - 1][axis] + part * (end - points[k - 1][axis]));
  };
  return [driven.at(-1), along];
}

// An inner <svg> cuts the network off at the frame.
function drawStreets({ streets }, x, y) {
  if (!streets) return [];
  const frame = { x: x.from, y: y.to, width: x.to - x.from, height: y.from - y.to };
  const d = streets.network.map((steps) => pathThrough(unpacked(streets, steps, x, y))).join("");
  const network = svg("path", { d, class: "streets", fill: "none", stroke: streets.colour, "stroke-width": 0.8 });
  return [svg("svg", { ...frame, viewBox: Object.values(frame).join(" ") }, network)];
}

const drawCredit = ({ streets }, x, y) => (streets ? [text(x.to - 2, y.from - 4, streets.credit, "end", "halo credit")] : []);
