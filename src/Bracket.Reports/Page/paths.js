// A planned path with its tube, runs and regions in a plane of two variables, and the controls of its section.

const GHOSTS = 6;

// The two variables that the regions and the domain say most about.
function defaultAxes({ variables, scenery, cut }) {
  const weights = variables.map(({ low, high }) => (low !== null) + (high !== null));
  for (const { terms } of [...scenery.flatMap(region => region.steps[0].flat()), ...cut])
    terms.forEach(([variable]) => weights[variable] += 3);
  return [...weights.keys()].sort((a, b) => weights[b] - weights[a]).slice(0, 2).sort((a, b) => a - b);
}

const isWithin = (across, up) => ({ terms }) => terms.every(([variable]) => variable === across || variable === up);

// What lies beyond each face of the domain.
function beyondDomain(course, plane) {
  const ends = [[plane.across, 'a'], [plane.up, 'b']].flatMap(([variable, factor]) => {
    const { low, high } = course.data.variables[variable], end = (sign, at) => ({ a: 0, b: 0, [factor]: sign, c: sign * at });
    return [...low === null ? [] : [end(-1, low)], ...high === null ? [] : [end(1, high)]];
  });
  const outsides = plane.cut ? [...ends, ...plane.cut].map(({ a, b, c }) => [{ a: -a, b: -b, c: -c }]) : [[]];
  return outsides.map(lines => plane.polygon(lines)).filter(corners => corners.length > 0).slice(0, MOST_OUTLINES);
}

function regionShapes(course, across, up, step) {
  const shape = (corners, more) => ({ type: 'path', layer: 'below', path: path(corners), ...more });
  const plane = course.plane(across, up, step), met = course.polygons(plane);
  const shadows = course.polygons(course.plane(across, up, step, isWithin(across, up)));
  const outlined = new Set(met.map(({ corners }) => `${corners}`));
  const missed = shadows.filter(({ corners }) => !outlined.has(`${corners}`) && outlined.add(`${corners}`));
  const ghosts = Array.from({ length: GHOSTS }, (_, i) => Math.round(course.lastStep * i / (GHOSTS - 1)))
    .flatMap(at => course.polygons(course.plane(across, up, at))).filter(({ index }) => course.data.scenery[index].steps.length > 1);

  // A region with many parts is named at the first few.
  const named = [...met, ...missed].filter(({ index }, i, all) => all.slice(0, i).filter(other => other.index === index).length < 3);
  const mean = values => values.reduce((a, b) => a + b) / values.length, [bottom, top] = plane.range(up);
  return {
    shapes: [
      ...beyondDomain(course, plane).map(corners => shape(corners, { fillcolor: BEYOND, line: { width: 0 } })),
      ...ghosts.map(({ corners, role }) => shape(corners, { name: 'ghost', opacity: 0.3, line: { color: role.line, width: 1 } })),
      ...missed.map(({ corners, role }) => shape(corners, { name: 'shadow', line: { color: role.line, width: 1, dash: 'dash' } })),
      ...met.map(({ corners, role }) => shape(corners, { name: 'region', fillcolor: role.fill, line: { color: role.line, width: 1.2 } })),
    ],
    annotations: named.map(({ name, corners, role }) => {
      const y = Math.max(...corners.map(([, y]) => y)), yanchor = y > top - 0.04 * (top - bottom) ? 'top' : 'bottom';
      return label(name, { x: mean(corners.map(([x]) => x)), y, yanchor, bgcolor: undefined, font: { size: 11, color: role.line } });
    }),
  };
}

function drawPath(course, across, up, step) {
  const { plan, widths, point } = course, place = state => [state[across], state[up]];
  const box = at => rectangle(course.sides(at, across), course.sides(at, up));
  const hovertemplate = 'step %{pointNumber}: %{x:.4~g}, %{y:.4~g}<extra></extra>';
  const outline = (corners, name, line) => scatter([...corners, corners[0]], { name, mode: 'lines', line, hoverinfo: 'skip' });
  const traces = [
    widths.length > 0 && area(widths.map((_, at) => box(at)), TUBE, { name: 'tube' }),
    ...runTraces(course.runs, run => run.states.map(place), { size: 6 }, [across, up].map(variable => course.data.variables[variable])),
    plan.length > 0 && scatter(plan.map(place), {
      name: 'plan', mode: plan.length > 80 ? 'lines' : 'lines+markers', line: { color: INK, width: 2 }, marker: { size: 4 }, hovertemplate,
    }),
    step < widths.length && outline(box(step), `step ${step}`, { color: INK, width: 1.2 }),
    point.box && outline(rectangle(point.box[across], point.box[up]), 'starts', { color: INK, width: 1, dash: 'dot' }),
    scatter([place(point.x)], { name: 'start', mode: 'markers', marker: START_MARK }),
  ];
  const plane = course.plane(across, up, step);
  return draw('path', traces.filter(Boolean), {
    xaxis: variableAxis(plane, across, { showgrid: false }), yaxis: variableAxis(plane, up, { showgrid: false }),
    showlegend: true, ...regionShapes(course, across, up, step),
  });
}

function tubeNote({ tube, widths, plan }) {
  return [
    !tube ? 'No path is planned from this start.'
      : widths.length === 0 ? 'Nothing was proved along this plan, so it has no tube.'
        : 'At each step the tube reaches, along each variable, three standard deviations from the plan, plus all that a box of starts, '
          + 'nonlinearity and rounding can add. It is a guide to the eye: a run may leave it and still succeed.',
    tube?.causes.length > 0 && causesOf(tube).length === 0 && `No risk along it is above ${NEGLIGIBLE}.`,
    tube?.owner && `This point follows the plan made for the start ${tube.owner}; the tube and the risks are those of that start.`,
    widths.length > 0 && widths.length < plan.length && `The proof follows the plan to step ${widths.length - 1}.`,
    tube && !tube.isWhole && `Only the first ${plan.length - 1} steps are drawn.`,
  ];
}

function planeNote({ data: { scenery, cut } }, across, up) {
  const partsOf = region => region.steps[0], isFlat = isWithin(across, up);
  const isUnseen = faces => !faces.some(({ terms }) => terms.some(([variable]) => variable === across || variable === up));
  const unseen = scenery.filter(region => partsOf(region).some(isUnseen)).map(region => region.name);
  return [
    scenery.some(region => !partsOf(region).flat().every(isFlat))
      && 'Paths are projected onto the two axes. A region in more variables is filled where it meets the slice through the planned '
        + 'state at the chosen step. A dashed outline is all that its faces in these two variables allow, so a path may cross one and '
        + 'miss the region.',
    !cut.every(isFlat) && 'The domain is cut at that step’s slice.',
    unseen.length > 0 && `Parts of ${shorten(unseen.join(', '), 80)} depend on neither variable, and are not drawn.`,
    scenery.some(region => region.steps.length > 1) && 'A moving region is filled at the chosen step, and faint at some others.',
  ];
}

function buildPathSection(data) {
  const points = data.points.filter(point => point.hasPath), hasPlane = data.variables.length > 1, slider = byId('step');
  const names = panelsOf(data).map(panel => shorten(panel.name, 12)), pages = Math.ceil(names.length / PANELS_AT_ONCE);
  const pageName = page => `${names[page * PANELS_AT_ONCE]} to ${names.slice(0, (page + 1) * PANELS_AT_ONCE).at(-1)}`;
  let course;

  const redrawPlane = () => {
    const [across, up] = [chosen('path-across'), chosen('path-up')], step = slider.valueAsNumber;
    byId('step-shown').textContent = step;
    byId('path-note').textContent = sentences([...tubeNote(course), ...hasPlane ? planeNote(course, across, up) : []]);
    return hasPlane ? drawPath(course, across, up, step) : undefined;
  };
  const redrawPanels = () => Promise.all(drawPanels(course, chosen('page')));
  const redrawAll = () => {
    course = new Course(data, points[chosen('start')]);
    slider.max = course.lastStep;
    slider.value = riskiestStep(course.tube) ?? course.lastStep;
    return Promise.all([drawRisks(course), redrawPlane(), redrawPanels()]);
  };

  fill('start', points.map(point => shorten(point.label, 60)));
  fill('page', Array.from({ length: pages }, (_, page) => pageName(page)));
  buildAxisControls(data, ['path-across', 'path-up'], defaultAxes(data), () => request(redrawPlane));
  byId('start').onchange = () => request(redrawAll);
  byId('page').onchange = () => request(redrawPanels);
  slider.oninput = () => request(redrawPlane);
  byId('start').parentElement.hidden = points.length === 1;
  byId('page').parentElement.hidden = pages === 1;
  slider.parentElement.hidden = byId('path').parentElement.hidden = !hasPlane;
  request(redrawAll);
}
