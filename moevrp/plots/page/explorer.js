// The state of the page (which instance, series and plan), and the controls that change it.

const state = { problem: null, series: 0, plan: 0, markFront: null, drawn: null };
const capital = (words) => words[0].toUpperCase() + words.slice(1);
const option = (value, label) => html("option", { value }, label);

function showCase(problem) {
  const [x, y] = problem.objectives, { measures } = problem.series[0].plans[0];
  const companion = ["co2", "distance", "duration", "vehicles"].find((m) => m !== x && measures[m]);
  for (const [id, name] of [["x-axis", x], ["y-axis", y ?? companion ?? "vehicles"]]) {
    const names = new Set([...problem.objectives, name]);
    byId(id).replaceChildren(...[...names].map((m) => option(m, headings.get(m))));
    byId(id).value = name;
  }
  byId("axis-fields").hidden = problem.objectives.length < 3;
  byId("keys").textContent = "Click a point, or step with the ← and → keys" +
    (problem.series.length > 1 ? "; A changes the algorithm. Each shows its median run." : ".");
  Object.assign(state, { problem, series: 0, plan: problem.series[0].knee });
  redraw();
}

function redraw() {
  const focused = byId("front").contains(document.activeElement);
  const names = [byId("x-axis").value, byId("y-axis").value];
  state.markFront = drawFront(byId("front"), state.problem, names, choose);
  state.drawn = null;
  if (focused) byId("front").firstChild.focus();
  choose(state.series, state.plan);
}

function choose(s, wanted) {
  const { problem } = state, series = problem.series[s];
  const k = Math.max(0, Math.min(wanted, series.plans.length - 1)), plan = series.plans[k];
  Object.assign(state, { series: s, plan: k });
  state.markFront(s, k);
  const name = `Plan ${k}` + (plan.mark ? ` (${plan.mark})` : "");
  const baseName = `${capital(series.baseName)} plan (${series.base})`;
  byId("chosen-title").textContent = name + (problem.series.length > 1 ? ` by ${series.label}` : "");
  byId("tradeoff").textContent =
    series.plans.length === 1 ? "This is the only plan on the front."
    : k === series.base ? `This is the ${series.baseName} plan. Choose another to compare with it.`
    : `Against the ${series.baseName} plan: ${plan.words}.`;
  for (const words of [plan.electric, plan.gap]) if (words) byId("tradeoff").append(` ${words}`);
  for (const title of document.querySelectorAll(".chosen-name")) title.textContent = name;
  for (const title of document.querySelectorAll(".base-name")) title.textContent = baseName;
  showShortcuts(series, k);
  showMeasures(problem, series, k);
  showPlans(problem, series, k);
}

function showShortcuts(series, k) {
  const targets = [["←", k - 1, "Previous plan"], ["→", k + 1, "Next plan"]];
  series.plans.forEach(({ mark }, plan) => mark && targets.push([capital(mark), plan, capital(mark)]));
  const bar = byId("shortcuts");
  // Buttons are reused, so that the one just pressed keeps the keyboard's focus.
  while (bar.children.length > targets.length) bar.lastChild.remove();
  targets.forEach(([label, plan, meaning], i) => {
    const button = bar.children[i] ?? bar.appendChild(html("button", { type: "button" }));
    Object.assign(button, { textContent: label, ariaLabel: meaning, disabled: !series.plans[plan] });
    button.onclick = () => choose(state.series, plan);
  });
}

function showMeasures(problem, series, k) {
  const [ours, theirs] = [k, series.base].map((plan) => series.plans[plan].measures);
  const titles = ["Measure", `Plan ${k}`, capital(series.baseName), "Change"];
  const rows = [...headings].filter(([m]) => series.relevant.includes(m)).map(([m, heading]) => {
    const change = ours[m] - theirs[m], places = problem.decimals[m], share = Math.abs((100 * change) / theirs[m]);
    const size = isCount(m) || !theirs[m]
      ? number(Math.abs(change), places) : `${number(share, share < 0.01 ? 4 : share < 1 ? 2 : 1)}%`;
    const [kind, words] = Math.abs(change) < 1e-5 ? ["", "same"] : change < 0 ? ["better", `−${size}`] : ["worse", `+${size}`];
    const cells = [heading, number(ours[m], places), number(theirs[m], places)].map((v) => html("td", {}, v));
    const attributes = { "data-measure": m, class: problem.objectives.includes(m) ? "objective" : "" };
    return html("tr", attributes, ...cells, html("td", { class: kind }, words));
  });
  const head = html("thead", {}, html("tr", {}, ...titles.map((title) => html("th", {}, title))));
  byId("measures").replaceChildren(head, html("tbody", {}, ...rows));
}

function showPlans(problem, series, k) {
  const toursOf = (plan) => series.plans[plan].tours?.map((t) => series.tours[t]);
  const sides = [["chosen", k, colour(0)], ["base", series.base, "#9aa1ad"]];
  const both = sides.flatMap(([, plan]) => toursOf(plan) ?? []);
  const span = [problem.opening, extent(series.tours.map((tour) => tour.finish))[1]];
  const calls = toursOf(series.base).flatMap((tour) => tour.to).filter((k) => isStation(problem, k));
  const rows = problem.names.length - problem.stations.length + calls.length;
  const named = rows + 3 * toursOf(series.base).length <= style.namedRows;
  const width = byId("chosen-map").clientWidth;
  const baseIsDrawn = state.drawn === series;
  state.drawn = series;
  for (const [side, plan, fill] of baseIsDrawn ? sides.slice(0, 1) : sides) {
    const tours = toursOf(plan), { skipped } = series.plans[plan];
    const absent = (figure) =>
      html("p", { class: "empty" }, `Not in this page. Draw it with: moevrp plot RESULT --figure ${figure} --plan ${plan}`);
    byId(`${side}-map`).replaceChildren(tours ? drawMap(width, problem, series, tours, skipped) : absent("routes"));
    byId(`${side}-skipped`).replaceChildren(tours ? drawSkipped(problem, skipped) : absent("routes"));
    byId(`${side}-timetable`).replaceChildren(
      !tours ? absent("timetable")
      : !tours.length ? html("p", { class: "empty" }, "This plan has no tours.")
      : drawTimetable(width - (problem.names.length > 250 ? 16 : 0), problem, tours, span, named),
    );
    byId(`${side}-charge`).replaceChildren(tours ? drawCharge(width, problem, tours, span) : absent("charge"));
    byId(`${side}-sources`).replaceChildren(...drawSources(problem, series, plan, fill));
  }
  const skips = sides.some(([, plan]) => series.plans[plan].skipped?.length);
  byId("skipped-card").hidden = !series.plans.some(({ measures }) => measures.unserved);
  byId("charge-card").hidden = !problem.levelsTitle;
  byId("charge-card").querySelector("h2").textContent = problem.levelsTitle;
  byId("charge-key").replaceChildren(...chargeKey());
  byId("map-key").replaceChildren(...mapKey(problem, series, both, skips));
  byId("timetable-key").replaceChildren(...timetableKey(problem, both));
  const kept = series.plans.flatMap(({ tours }, plan) => (tours ? [plan] : []));
  byId("thinned").hidden = kept.length === series.plans.length;
  byId("thinned").textContent =
    `To keep this page small, ${kept.length} of the ${series.plans.length} plans have a map and a timetable in it` +
    (kept.length <= 20 ? `: ${kept.join(", ")}.` : ".") + " All have their measures.";
}

function highlightTour(side, tour) {
  for (const group of document.querySelectorAll(`#${side}-map [data-tour]`)) {
    group.classList.toggle("dim", tour !== undefined && group.dataset.tour !== tour);
  }
}

function onKey(event) {
  if (event.altKey || event.ctrlKey || event.metaKey || event.target.matches("select")) return;
  const { series, plan, problem } = state, next = (series + 1) % problem.series.length;
  const moves = { ArrowLeft: [series, plan - 1], ArrowRight: [series, plan + 1], a: [next, problem.series[next].knee] };
  if (byId("front").contains(event.target)) {
    // Elsewhere these keys scroll the page.
    Object.assign(moves, { ArrowUp: moves.ArrowLeft, ArrowDown: moves.ArrowRight, Home: [series, 0], End: [series, Infinity] });
  }
  const move = moves[event.key === "A" ? "a" : event.key];
  if (!move) return;
  event.preventDefault();
  choose(...move);
}

byId("case").replaceChildren(...cases.map(({ name }, k) => option(k, name)));
byId("case-field").hidden = cases.length < 2;
byId("case").onchange = (event) => showCase(cases[event.target.value]);
byId("x-axis").onchange = byId("y-axis").onchange = redraw;
for (const side of ["chosen", "base"]) {
  for (const box of [byId(`${side}-timetable`), byId(`${side}-charge`)]) {
    box.onmouseover = (event) => highlightTour(side, event.target.closest("[data-tour]")?.dataset.tour);
    box.onmouseleave = () => highlightTour(side, undefined);
  }
}
document.addEventListener("keydown", onKey);
showCase(cases[0]);
// Drawings are made to the pixel, so they follow their boxes, which a scroll bar may narrow.
const widths = () => ["front", "chosen-map"].map((id) => byId(id).clientWidth).join();
let drawnAt = [byId("front"), byId("chosen-map")].map((box) => box.firstChild.getAttribute("width")).join();
const observer = new ResizeObserver(() => {
  if (widths() === drawnAt) return;
  drawnAt = widths();
  requestAnimationFrame(redraw);
});
for (const id of ["front", "chosen-map"]) observer.observe(byId(id));
