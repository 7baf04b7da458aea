// Unpacks the data, builds the controls, and redraws the figures when one changes.

const SLIDER_STEPS = 200;

async function unpack() {
  const text = atob(byId('data').textContent), bytes = new Uint8Array(text.length).map((_, i) => text.charCodeAt(i));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).json();
}

const data = await unpack();
const quantities = quantitiesOf(data), through = [...data.anchor], isCurve = data.variables.length === 1;
const chosen = id => byId(id).selectedIndex;

function momentName({ isStart, step, state }) {
  return isStart ? 'at the start' : step === null ? `later, in q${state}` : `at step ${step}, in q${state}`;
}

function mapNote(moment) {
  return [
    moment.isStart ? 'Each place is read as the initial state.' : `Each place is read as the state reached ${momentName(moment)}.`,
    `A value holds throughout its ${isCurve ? 'step' : 'patch'}: it is the least lower bound, or the greatest gap, found there.`,
    quantities.length > 0 && 'No action is shown where the property is decided.',
    data.isThinned && 'Cells are merged to keep the page small, so the true bounds are tighter; an action is that at the centre.',
    data.omitsMoments && 'Only some of the later moments are kept.',
    data.hasSeveralGrids && !moment.isStart && 'The previous action decides which grid is used; this is the first.',
  ].filter(Boolean).join(' ');
}

function runNote() {
  return [
    'These are the first runs from each point, not a selection. The dotted line is the edge of the state’s box.',
    data.runs.some(run => !run.isWhole) && 'A long run is cut short, and has no mark at its end.',
    data.variables.length > 2 && 'Runs are projected onto the axes, so one may fail out of sight. Regions are cut at the slice.',
  ].filter(Boolean).join(' ');
}

async function redraw() {
  document.body.dataset.state = 'drawing';
  const moment = data.moments[chosen('moment')], across = chosen('across'), up = isCurve ? undefined : chosen('up');
  const plane = new Plane(data, across, up, through);
  [...byId('slice').children].forEach((slider, variable) => slider.hidden = variable === across || variable === up);
  byId('map-note').textContent = mapNote(moment);
  drawAutomaton(data.automaton, moment.state >= MET ? moment.node : -1);
  const drawn = (isCurve ? drawCurves : drawMaps)(new Field(data, plane, moment), quantities[chosen('quantity')]);
  await Promise.all([...drawn, drawRuns(chosen('course') === 1 ? new Plane(data, across, undefined, through) : plane)]);
  if (!isRedrawDue) document.body.dataset.state = 'ready';
}

// A slider that is dragged sends more changes than can be drawn; only the last one counts.
let isRedrawDue = false;

function requestRedraw() {
  if (isRedrawDue) return;
  isRedrawDue = true;
  document.body.dataset.state = 'drawing';
  setTimeout(() => {
    isRedrawDue = false;
    redraw();
  });
}

function fill(id, names, selected = 0) {
  names.forEach(name => append(byId(id), 'option', { textContent: name }));
  byId(id).selectedIndex = selected;
}

function buildMomentControls() {
  const list = byId('moment'), slider = Object.assign(byId('moment-slider'), { max: data.moments.length - 1, value: 0 });
  fill('moment', data.moments.map(momentName));
  byId('moment-control').hidden = data.moments.length === 1;
  slider.hidden = data.moments.length < 5;
  list.onchange = slider.oninput = ({ target }) => {
    slider.value = list.selectedIndex = target === list ? list.selectedIndex : slider.valueAsNumber;
    requestRedraw();
  };
}

function buildAxisControls() {
  const lists = [byId('across'), byId('up')];
  let before = [0, 1];
  lists.forEach((list, index) => {
    fill(list.id, data.variables.map(variable => variable.name), index);
    list.parentElement.hidden = data.variables.length <= 2;

    // Choosing the other axis's variable swaps the two.
    list.onchange = () => {
      if (lists[0].selectedIndex === lists[1].selectedIndex) lists[1 - index].selectedIndex = before[index];
      before = lists.map(each => each.selectedIndex);
      requestRedraw();
    };
  });
}

function buildSliceControls() {
  data.variables.forEach(({ name, low, high }, variable) => {
    const control = append(byId('slice'), 'label'), value = (through[variable] - low) / (high - low) * SLIDER_STEPS;
    append(control, 'span', { textContent: name, title: name });
    const slider = append(control, 'input', { type: 'range', max: SLIDER_STEPS, value });
    const output = append(control, 'output', { textContent: Number(through[variable].toPrecision(12)) });
    slider.oninput = () => {
      const place = Number((low + (high - low) * slider.valueAsNumber / SLIDER_STEPS).toPrecision(12));
      output.textContent = through[variable] = Math.min(high, Math.max(low, place));
      requestRedraw();
    };
  });
}

buildMomentControls();
buildAxisControls();
if (data.variables.length > 2) buildSliceControls();
fill('quantity', quantities.map(quantity => quantity.name));
byId('quantity').onchange = byId('course').onchange = requestRedraw;
byId('course-control').hidden = isCurve;
byId('course').selectedIndex = data.parts.length > 1 ? 1 : 0;
byId('quantity-control').hidden = quantities.length < 2;
byId('action-figure').hidden = quantities.length === 0;
if (data.isVerification || quantities.length === 0) byId('gap').previousElementSibling.textContent = 'Gap between the bounds';
if (data.isVerification) byId('action').previousElementSibling.textContent = 'Action that seemed worst';

document.querySelectorAll('figure').forEach(figure => addSaveButtons(figure, data.title));
document.querySelector('main').hidden = false;
byId('run-note').textContent = runNote();
listTransitions(data.automaton);
await drawRates(data);
await redraw();
