// What the sections' controls share, and the controls of the maps.

const SLIDER_STEPS = 200;

const chosen = id => byId(id).selectedIndex;
const sentences = parts => parts.filter(Boolean).join(' ');

// A slider that is dragged sends more changes than can be drawn; only the last one counts.
const due = new Set();
let drawing = 0;

function request(redraw) {
  if (due.has(redraw)) return;
  due.add(redraw);
  drawing++;
  document.body.dataset.state = 'drawing';
  setTimeout(async () => {
    due.delete(redraw);
    await redraw();
    if (--drawing === 0) document.body.dataset.state = 'ready';
  });
}

function fill(id, names, selected = 0) {
  names.forEach(name => append(byId(id), 'option', { textContent: name }));
  byId(id).selectedIndex = selected;
}

// The variables that a map can lie along. A finite one is chosen from a list instead, unless there is no other kind.
function axesOf({ variables }) {
  const ranging = [...variables.keys()].filter(variable => !variables[variable].values?.length);
  return ranging.length > 0 ? ranging : [...variables.keys()];
}

function buildAxisControls(data, ids, initial, changed, axes = [...data.variables.keys()]) {
  const lists = ids.map(byId);
  let before = initial;
  lists.forEach((list, index) => {
    fill(list.id, data.variables.map(variable => variable.name), initial[index]);
    [...list.options].forEach((option, variable) => option.hidden = option.disabled = !axes.includes(variable));
    list.parentElement.hidden = axes.length <= 2;

    // Choosing the other axis's variable swaps the two.
    list.onchange = () => {
      if (lists[0].selectedIndex === lists[1].selectedIndex) lists[1 - index].selectedIndex = before[index];
      before = lists.map(each => each.selectedIndex);
      changed();
    };
  });
}

function momentName({ isStart, step, task }) {
  return isStart ? 'at the start' : `${step === null ? 'later' : `at step ${step}`}, with ${shorten(task, 80)} to do`;
}

function mapNote(data, moment, hasActions) {
  return sentences([
    moment.isStart ? 'Each place is read as the initial state.'
      : `Each place is read as the state reached ${momentName(moment)} (q${moment.state}).`,
    `A value holds throughout its ${axesOf(data).length === 1 ? 'step' : 'patch'}:`,
    'it is the least lower bound, or the greatest gap, found there.',
    data.hasTubes && 'The maps are those of the tables, which a run from a start with a planned path does not use.',
    hasActions && 'No action is shown where the property is decided.',
    data.canvases.some(canvas => canvas.isThinned)
      && 'Cells are merged to keep the page small, so the true bounds are tighter; an action is that at the centre.',
    data.omitsMoments && 'Only some of the later moments are kept.',
    data.hasSeveralGrids && !moment.isStart && 'The previous action decides which grid is used; this is the first.',
  ]);
}

function buildMomentControls(data, changed) {
  const list = byId('moment'), slider = Object.assign(byId('moment-slider'), { max: data.moments.length - 1, value: 0 });
  fill('moment', data.moments.map(momentName));
  byId('moment-control').hidden = data.moments.length === 1;
  slider.hidden = data.moments.length < 5;
  list.onchange = slider.oninput = ({ target }) => {
    slider.value = list.selectedIndex = target === list ? list.selectedIndex : slider.valueAsNumber;
    changed();
  };
}

function buildSliceControls(data, through, changed) {
  data.variables.forEach(({ name, low, high, values }, variable) => {
    const control = append(byId('slice'), 'label'), value = (through[variable] - low) / (high - low) * SLIDER_STEPS;
    append(control, 'span', { textContent: name, title: name });
    if (values?.length) {
      const list = append(control, 'select', { onchange: () => changed(through[variable] = values[list.selectedIndex]) });
      values.forEach(listed => append(list, 'option', { textContent: Number(listed.toPrecision(12)) }));
      const distances = values.map(listed => Math.abs(listed - through[variable]));
      through[variable] = values[list.selectedIndex = distances.indexOf(Math.min(...distances))];
      return;
    }

    const slider = append(control, 'input', { type: 'range', max: SLIDER_STEPS, value });
    const output = append(control, 'output', { textContent: Number(through[variable].toPrecision(12)) });
    slider.oninput = () => {
      const place = Number((low + (high - low) * slider.valueAsNumber / SLIDER_STEPS).toPrecision(12));
      output.textContent = through[variable] = Math.min(high, Math.max(low, place));
      changed();
    };
  });
}

function buildMapSection(data) {
  const quantities = quantitiesOf(data), through = [...data.anchor], axes = axesOf(data), isCurve = axes.length === 1;
  const redraw = () => {
    const moment = data.moments[chosen('moment')], across = chosen('across'), up = isCurve ? undefined : chosen('up');
    const plane = new Plane({ ...data, regions: moment.regions ?? data.regions }, across, up, through);
    [...byId('slice').children].forEach((slider, variable) => slider.hidden = variable === across || variable === up);
    byId('map-note').textContent = mapNote(data, moment, quantities.length > 0);
    drawAutomaton(data.automaton, moment.state >= MET ? moment.node : -1);
    const drawn = (isCurve ? drawCurves : drawMaps)(new Field(data, plane, moment), quantities[chosen('quantity')]);
    return Promise.all([...drawn, drawRuns(chosen('course') === 1 ? new Plane(data, across, undefined, through) : plane)]);
  };
  const changed = () => request(redraw);

  buildMomentControls(data, changed);
  buildAxisControls(data, ['across', 'up'], [axes[0], axes[1] ?? -1], changed, axes);
  if (data.variables.length > Math.min(2, axes.length)) buildSliceControls(data, through, changed);
  fill('quantity', quantities.map(quantity => quantity.name));
  byId('quantity').onchange = byId('course').onchange = changed;
  byId('course-control').hidden = isCurve;
  byId('course').selectedIndex = data.parts.length > 1 ? 1 : 0;
  byId('quantity-control').hidden = quantities.length < 2;
  byId('action-figure').hidden = quantities.length === 0;
  if (data.isVerification || quantities.length === 0) byId('gap').previousElementSibling.textContent = 'Gap between the bounds';
  if (data.isVerification) byId('action').previousElementSibling.textContent = 'Action that seemed worst';
  byId('run-note').textContent = runNote(data);
  changed();
}
