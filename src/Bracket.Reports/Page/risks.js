// The terms of a tube's bound on failure: summed by cause in a table, and step by step as bars.

const MOST_CAUSES_LISTED = 8, MOST_CAUSES_COLOURED = 5, OTHER_CAUSES = '#aab2bd';

// Beside the rounding of the bound itself, risks this small explain nothing.
const NEGLIGIBLE = 1e-20;

const causesOf = tube => tube?.causes[0]?.total > NEGLIGIBLE ? tube.causes : [];
const heaviest = terms => terms.reduce((most, term) => term[1] > most[1] ? term : most);

function sumByStep(causes) {
  const sums = new Map();
  causes.flatMap(cause => cause.steps).forEach(([step, chance]) => sums.set(step, (sums.get(step) ?? 0) + chance));
  return [...sums];
}

function riskiestStep(tube) {
  return causesOf(tube).length > 0 ? heaviest(sumByStep(tube.causes))[0] : undefined;
}

function listRisks(causes) {
  const table = byId('risk-table'), whole = causes.reduce((sum, cause) => sum + cause.total, 0);
  const percent = total => total < 0.005 * whole ? '<1%' : `${Math.round(100 * total / whole)}%`;
  table.replaceChildren(table.rows[0]);
  causes.slice(0, MOST_CAUSES_LISTED).forEach(({ name, bound, total, steps }, index) => {
    const row = append(table, 'tr'), [first, last] = [steps[0][0], steps.at(-1)[0]];
    const when = first === last ? `${first}` : `${first} to ${last}, most at ${heaviest(steps)[0]}`;
    [name, bound, whole > 0 ? percent(total) : '', when].forEach(textContent => append(row, 'td', { textContent }));
    row.cells[0].style.setProperty('--key', index < MOST_CAUSES_COLOURED ? CATEGORIES[index] : OTHER_CAUSES);
  });
  const rest = causes.slice(MOST_CAUSES_LISTED);
  if (rest.length === 0) return;
  const row = append(table, 'tr'), share = percent(rest.reduce((sum, cause) => sum + cause.total, 0));
  [`${rest.length} more`, '', share, ''].forEach(textContent => append(row, 'td', { textContent }));
  row.cells[0].style.setProperty('--key', OTHER_CAUSES);
}

function drawRisks(course) {
  const causes = causesOf(course.tube);
  byId('risks').hidden = causes.length === 0;
  if (causes.length === 0) return undefined;
  listRisks(causes);

  const bars = (name, terms, color) => scatter(terms, {
    type: 'bar', name: plain(name), width: 0.8, marker: { color },
    hovertemplate: `${escaped(shorten(name, 80))}<br>step %{x}: %{y:.2e}<extra></extra>`,
  });
  const traces = [
    ...causes.slice(0, MOST_CAUSES_COLOURED).map(({ name, steps }, index) => bars(name, steps, CATEGORIES[index])),
    bars('other causes', sumByStep(causes.slice(MOST_CAUSES_COLOURED)), OTHER_CAUSES),
  ];
  const lastStep = Math.max(course.lastStep, ...causes.map(({ steps }) => steps.at(-1)[0]));
  return draw('risk', traces, {
    barmode: 'stack', xaxis: axis('step', [-0.5, lastStep + 0.5], lastStep < 8 ? { dtick: 1 } : {}),
    yaxis: axis('probability', undefined, { exponentformat: 'e', rangemode: 'tozero' }),
  });
}
