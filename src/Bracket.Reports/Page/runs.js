// Simulated runs over the regions, and the simulated rates beside the proved bounds.

// Outcomes differ in their marks as well as their colours.
const OUTCOMES = {
  met: { name: 'met', colour: BLUE, symbol: 'circle' },
  failed: { name: 'failed', colour: VERMILION, symbol: 'x' },
  open: { name: 'undecided', colour: MUTED, symbol: 'square-open' },
};

const START_MARK = { color: 'white', symbol: 'diamond', size: 10, line: { color: INK, width: 2 } };

// A line whose two coordinates are these variables, if any. Where the shorter way between two places passes an end that wraps, the
// line leaves by that end and comes back by the other.
function brokenAtWraps(places, variables) {
  return places.flatMap((to, index) => {
    const from = places[index - 1] ?? to;
    const turns = variables.map((variable, i) => {
      const period = variable?.wraps && from[i] !== null && to[i] !== null ? variable.high - variable.low : Infinity;
      return Math.abs(to[i] - from[i]) > period / 2 ? Math.sign(to[i] - from[i]) * period : 0;
    });
    if (!turns.some(Boolean)) return [to];

    const step = to.map((at, i) => at - turns[i] - from[i]);
    const shares = turns.flatMap((turn, i) => turn ? [(variables[i][turn > 0 ? 'low' : 'high'] - from[i]) / step[i] || 0] : []);
    const leaves = from.map((at, i) => at + Math.min(...shares) * step[i]);
    const enters = to.map((at, i) => at - (1 - Math.max(...shares)) * step[i]);
    return [leaves, [null, null], enters, to];
  });
}

// The runs as lines, and unless `mark` is null, a mark where each ends.
function runTraces(allRuns, placesOf, mark, variables = []) {
  return Object.entries(OUTCOMES).flatMap(([outcome, { name, colour, symbol }]) => {
    const runs = allRuns.filter(run => run.outcome === outcome);
    const paths = runs.flatMap(run => [...brokenAtWraps(placesOf(run), variables), [null, null]]);
    const ends = mark ? runs.filter(run => run.isWhole).map(run => placesOf(run).at(-1)) : [];
    const opacity = paths.length > 600 ? 0.35 : 0.6, entry = { name: `${name} (${runs.length})`, legendgroup: name };
    return runs.length === 0 ? [] : [
      scatter(paths, { ...entry, mode: 'lines', line: { color: colour, width: 1 }, opacity, showlegend: ends.length === 0 }),
      scatter(ends, { ...entry, mode: 'markers', marker: { color: colour, symbol, line: { color: 'white', width: 0.5 }, ...mark } }),
    ];
  }).sort((a, b) => a.mode.localeCompare(b.mode));
}

function runNote({ points, variables, window: covered }) {
  return sentences([
    'These are the first runs from each point, not a selection.',
    `The dotted line is the edge of ${covered ? 'the window that the grid covers' : 'the state’s box'}.`,
    points.some(({ runs }) => runs.some(run => !run.isWhole)) && 'A long run is cut short, and has no mark at its end.',
    variables.length > 2 && 'Runs are projected onto the axes, so one may fail out of sight. Regions are cut at the slice.',
  ]);
}

// On a plane with one variable, runs are drawn against time.
function drawRuns(plane) {
  const { data, across, up } = plane, overTime = up === undefined;
  if (data.points.length === 0) return undefined;
  const place = (state, step) => overTime ? [step, state[across]] : [state[across], state[up]];
  const shown = (overTime ? [undefined, across] : [across, up]).map(variable => data.variables[variable]);
  const traces = [
    ...runTraces(data.points.flatMap(point => point.runs), run => run.states.map(place), { size: 8 }, shown),
    scatter(data.points.map(point => place(point.x, 0)), { name: 'start', mode: 'markers', marker: START_MARK }),
  ];

  // A margin round the domain shows the runs that fail by leaving it.
  const padded = variable => {
    const [low, high] = plane.range(variable), margin = 0.08 * (high - low);
    return variableAxis(plane, variable, { range: [low - margin, high + margin] });
  };
  const layout = overTime
    ? { xaxis: axis('step'), yaxis: padded(across), ...bands(plane, 'y') }
    : { xaxis: padded(across), yaxis: padded(up), ...outlines(plane, true) };
  const [x0, x1] = overTime ? [0, 1] : plane.range(across), [y0, y1] = plane.range(overTime ? across : up);
  layout.shapes.push({ type: 'rect', xref: overTime ? 'paper' : 'x', x0, x1, y0, y1, line: { color: MUTED, width: 1, dash: 'dot' } });
  return draw('runs', traces, { ...layout, showlegend: true });
}

// Each point has an axis of its own, since its intervals are often narrow beside the differences between points.
function drawRates(points) {
  const layout = { showlegend: true, annotations: [], margin: { l: 16, r: 24, t: 26, b: 8 } }, rows = points.length;
  const traces = points.flatMap(({ label, box, rate: { asFailure, proved, interval, count, runs } }, row) => {
    const number = row === 0 ? '' : row + 1, rate = count / runs, top = 1 - row / rows;
    const low = Math.min(proved[0], interval[0]), high = Math.max(proved[1], interval[1]), margin = 0.15 * (high - low);
    const what = `probability of ${asFailure ? 'failure' : 'success'} from ${escaped(shorten(label, 48))}`;
    layout[`xaxis${number}`] = axis('', [low - margin, high + margin], { anchor: `y${number}`, mirror: false, exponentformat: 'e' });
    layout[`yaxis${number}`] = { domain: [top - 0.68 / rows, top - 0.2 / rows], range: [-0.7, 1.7], visible: false, fixedrange: true };
    layout.annotations.push({
      text: box ? `${what}: proved of the worst, simulated on average` : what,
      xref: 'paper', yref: 'paper', x: 0, y: top, xanchor: 'left', yanchor: 'top', showarrow: false,
    });

    const bar = (name, ends, y, color, width) => ({
      name, x: ends, y: [y, y], xaxis: `x${number}`, yaxis: `y${number}`, legendgroup: name, showlegend: row === 0, mode: 'lines+markers',
      line: { color, width }, marker: { symbol: 'line-ns-open', color, size: 10 },
      hovertemplate: `${name}: ${ends[0]} to ${ends[1]}<extra></extra>`,
    });
    const simulated = bar('simulated, with 99.9% interval', interval, 0, INK, 1.5);
    return [bar('proved', proved, 1, BLUE, 10), simulated, {
      ...simulated, x: [rate], y: [0], mode: 'markers', marker: { color: INK, size: 8 }, showlegend: false,
      hovertemplate: `${count} of ${runs} runs<extra></extra>`,
    }];
  });
  byId('rates').style.height = `${100 * rows + 56}px`;
  return draw('rates', traces, layout);
}
