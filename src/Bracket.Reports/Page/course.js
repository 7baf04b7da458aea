// One start's plan, tube and runs: what its figures share, and each variable and input against time.

const PANELS_AT_ONCE = 12, FAR = 2;
const TUBE = 'rgba(86,180,233,0.35)', BEYOND = '#e3e7ec';
const ROLES = {
  goal: { line: '#007a59', fill: 'rgba(0,158,115,0.16)' },
  obstacle: { line: '#8a3d00', fill: 'rgba(213,94,0,0.2)' },
  other: { line: MUTED, fill: WASH },
};

class Course {
  constructor(data, point) {
    Object.assign(this, { data, point, runs: point.runs, tube: point.tube });
    this.plan = point.tube?.states ?? [];
    this.widths = point.tube?.widths ?? [];
    this.lastStep = Math.max(1, this.plan.length, ...this.runs.map(run => run.states.length)) - 1;
    this.view = data.variables.map(({ name }, variable) => ({ name, ...this.extent(variable) }));
  }

  // What there is to see of a variable, with a margin, and the ends of its range unless they are so far that they would squash it.
  extent(variable) {
    const { low, high } = this.data.variables[variable];
    const faces = this.data.scenery.flatMap(region => region.steps.flat(2))
      .filter(({ terms }) => terms.length === 1 && terms[0][0] === variable && terms[0][1])
      .map(({ terms, offset }) => offset / terms[0][1]);
    const states = [...this.plan, ...this.runs.flatMap(run => run.states)].map(state => state[variable]);
    const within = at => at !== null && at >= (low ?? -1e100) && at <= (high ?? 1e100);
    const span = places => places.reduce(([from, to], at) => [Math.min(from, at), Math.max(to, at)], [Infinity, -Infinity]);
    const sights = [...this.point.box?.[variable] ?? [], ...faces, ...states].filter(within);
    let [from, to] = span([this.point.x[variable], ...sights]);

    // A tube that has grown without bound must not squash the rest.
    const reach = to - from || Math.abs(to) || 1;
    const sides = this.widths.flatMap((_, step) => this.sides(step, variable, reach));
    [from, to] = span([from, to, ...sides.filter(within)]);
    const isNear = end => end !== null && Math.max(from - end, end - to) <= FAR * (to - from || Infinity);
    [from, to] = span([from, to, ...[low, high].filter(isNear)]);
    const margin = 0.06 * (to - from || reach);
    return { low: from - margin, high: to + margin };
  }

  // The tube's ends along a variable, no further than `reach` from the plan.
  sides(step, variable, reach = 1e3 * (this.view[variable].high - this.view[variable].low)) {
    const at = this.plan[step][variable], width = Math.min(this.widths[step][variable], reach);
    return [at - width, at + width];
  }

  // The plane through the planned state, with the regions as they are at that step.
  plane(across, up, step, keepsFace = () => true) {
    const regions = this.data.scenery.map(({ name, steps }) =>
      ({ name, polytopes: steps[Math.min(step, steps.length - 1)].map(faces => faces.filter(keepsFace)) }));
    const through = this.plan[Math.min(step, this.plan.length - 1)] ?? this.point.x;
    return new Plane({ variables: this.view, cut: this.data.cut, regions }, across, up, through);
  }

  // The parts of the regions that a plane meets and that depend on its variables.
  polygons(plane) {
    return plane.regions.flatMap(({ name, polytopes }, index) => polytopes.filter(lines => lines.length > 0)
      .flatMap(lines => plane.pieces(lines)).map(corners => ({ name, index, role: ROLES[this.data.scenery[index].role], corners })))
      .slice(0, MOST_OUTLINES);
  }
}

function area(polygons, fillcolor, more) {
  const places = polygons.flatMap(corners => [...corners, corners[0], [null, null]]);
  return scatter(places, { mode: 'lines', fill: 'toself', fillcolor, line: { width: 0 }, hoverinfo: 'skip', ...more });
}

const rectangle = ([x0, x1], [y0, y1]) => [[x0, y0], [x1, y0], [x1, y1], [x0, y1]];

// The variables, and then what the controller sets.
function panelsOf({ variables, inputs, modes }) {
  const end = (at, endless) => at === null ? endless : Number(at.toPrecision(10));
  const panel = drawOne => ({ name, low, high }, index) => ({
    name, range: low === null && high === null ? '' : ` in [${end(low, '-∞')}, ${end(high, '∞')}]`,
    draw: (id, course) => drawOne(id, course, index),
  });
  return [
    ...variables.map(panel(drawVariable)),
    ...inputs.map(panel(drawInput)),
    ...modes.length > 1 ? [{ name: 'mode', range: '', draw: drawMode }] : [],
  ];
}

function drawPanel(id, course, traces, yaxis, [low, high]) {
  const xaxis = axis('step', [-0.5, course.lastStep + 0.5], course.lastStep < 8 ? { dtick: 1 } : {});
  const wide = (type, y0, y1, more) => ({ type, xref: 'paper', x0: 0, x1: 1, y0, y1, ...more });
  const depth = 10 * (yaxis.range[1] - yaxis.range[0]);
  const shapes = [[low, -depth], [high, depth]].filter(([at]) => at !== null).flatMap(([at, outward]) => [
    wide('rect', at, at + outward, { layer: 'below', fillcolor: BEYOND, line: { width: 0 } }),
    wide('line', at, at, { line: { color: MUTED, width: 1, dash: 'dot' } }),
  ]);
  return draw(id, traces, { xaxis, yaxis, shapes, margin: { l: 48, r: 12, t: 20, b: 36 } });
}

// Where the variable would be in each region if the others kept to the plan. Equal steps are joined.
function regionBands(course, variable) {
  const bandsOf = course.data.scenery.map(() => []);
  let before = new Map();
  for (let step = 0; step <= course.lastStep; step++) {
    const now = new Map();
    for (const { index, corners } of course.polygons(course.plane(variable, undefined, step))) {
      const xs = corners.map(([x]) => x), along = [Math.min(...xs), Math.max(...xs)], key = `${index} ${along}`;
      const band = now.get(key) ?? before.get(key) ?? bandsOf[index][bandsOf[index].push({ along, from: step - 0.5 }) - 1];
      now.set(key, Object.assign(band, { to: step + 0.5 }));
    }
    before = now;
  }
  return course.data.scenery.map(({ name, role }, index) => area(
    bandsOf[index].map(({ from, to, along }) => rectangle([from, to], along)), ROLES[role].fill,
    { name: plain(name), hoverinfo: 'name', hoveron: 'fills' }));
}

function drawVariable(id, course, variable) {
  const { low, high } = course.data.variables[variable], view = course.view[variable];
  const side = end => course.widths.map((_, step) => [step, course.sides(step, variable)[end]]);
  const place = (state, step) => [step, state[variable]];
  const traces = [
    ...regionBands(course, variable),
    ...course.widths.length > 0 ? [area([[...side(0), ...side(1).reverse()]], TUBE, { name: 'tube' })] : [],
    ...runTraces(course.runs, run => run.states.map(place), { size: 5 }, [undefined, course.data.variables[variable]]),
    scatter(course.plan.map(place), { name: 'plan', mode: 'lines', line: { color: INK, width: 2 } }),
  ];
  return drawPanel(id, course, traces, axis(plain(view.name), [view.low, view.high]), [low, high]);
}

// An action is held until the next step.
function heldTraces(course, valuesOf) {
  const held = values => values.flatMap((value, step) => [[step, value], [step + 1, value]]);
  return [
    ...runTraces(course.runs, run => held(valuesOf(run)), null),
    scatter(course.tube ? held(valuesOf(course.tube)) : [], { name: 'plan', mode: 'lines', line: { color: INK, width: 2 } }),
  ];
}

function drawInput(id, course, input) {
  const { name, low, high } = course.data.inputs[input], margin = 0.06 * (high - low || 1);
  const traces = heldTraces(course, ({ inputs }) => inputs.map(values => values[input]));
  return drawPanel(id, course, traces, axis(plain(name), [low - margin, high + margin]), [low, high]);
}

function drawMode(id, course) {
  const { modes } = course.data, tickvals = [...modes.keys()].filter(i => i % Math.ceil(modes.length / 8) === 0);
  const yaxis = axis('mode', [-0.5, modes.length - 0.5], { tickvals, ticktext: tickvals.map(i => plain(modes[i])) });
  return drawPanel(id, course, heldTraces(course, run => run.modes), yaxis, [null, null]);
}

function drawPanels(course, page) {
  const holder = byId('panels'), panels = panelsOf(course.data).slice(page * PANELS_AT_ONCE, (page + 1) * PANELS_AT_ONCE);
  holder.querySelectorAll('.plot').forEach(plot => Plotly.purge(plot));
  holder.replaceChildren();

  // Every figure is placed before any is drawn, so that each knows its width.
  panels.forEach(({ name, range }, index) => {
    const figure = append(holder, 'figure');
    append(figure, 'figcaption', { textContent: shorten(name) + range });
    append(figure, 'div', { id: `panel-${index}`, className: 'plot' });
    addSaveButtons(figure, course.data.title);
  });
  return panels.map((panel, index) => panel.draw(`panel-${index}`, course));
}
