// The lower bound, the gap and the action: as maps over a plane, or as curves over one variable.

// Prints every decimal that a bound was rounded to, so that printing cannot round it the wrong way.
const BOUND = ':.9~f';

// The scale darkens steadily, so it reads without telling hues apart.
const GAP_COLOURS = [[0, '#fffaf0'], [0.25, '#fdd49e'], [0.5, '#f4923f'], [0.75, '#c2410c'], [1, '#5c1a06']];

// What a controller sets: the mode if there is a choice, and the inputs. Each is one digit of its part's action.
function quantitiesOf(data) {
  const quantities = [];
  for (const part of data.parts) {
    let stride = 1;
    for (const [place, order] of [...part.inputs.entries()].reverse()) {
      const values = part.values[place];
      quantities.push({ name: data.inputs[order].name, values, part, stride, order });
      stride *= values.length;
    }
    if (part.choosesMode) quantities.push({ name: 'mode', values: data.modes, part, stride, order: -1, isMode: true });
  }
  return quantities.filter(({ values }) => values.length > 1).sort((a, b) => a.order - b.order);
}

// For each pixel, the index of a quantity's value.
function choices(field, { part, stride, values }) {
  return field.rows.map(row => row.map(pixel => {
    const action = field.actionAt(pixel, part);
    return action === null ? null : Math.floor(action / stride) % values.length;
  }));
}

function drawMaps(field, quantity) {
  const { plane } = field, name = variable => plain(plane.data.variables[variable].name);
  const colourBar = (text, more) =>
    ({ title: { text, side: 'right' }, thickness: 12, outlinewidth: 0, xpad: 6, ypad: 0, ticks: 'outside', ticklen: 3, ...more });
  const map = (id, z, hover, style) => draw(id, [{
    type: 'heatmap', x: field.x, y: field.y, z, hoverongaps: false, ...style,
    hovertemplate: `${name(plane.across)} = %{x:.4~g}<br>${name(plane.up)} = %{y:.4~g}<br><b>${hover}</b><extra></extra>`,
  }], {
    xaxis: variableAxis(plane, plane.across, { showgrid: false }),
    yaxis: variableAxis(plane, plane.up, { showgrid: false }),
    margin: { l: 48, r: 88, t: 26, b: 40 },
    ...outlines(plane),
  });

  const valuesOf = key => field.rows.map(row => row.map(pixel => pixel && pixel[key]));
  const extreme = (z, pick, start) => z.flat().reduce((most, value) => value === null ? most : pick(most, value), start);
  const rangeOf = z => {
    const zmin = extreme(z, Math.min, Infinity), zmax = extreme(z, Math.max, -Infinity);
    return zmin < zmax ? { zmin, zmax } : { zmin: 0, zmax: zmax > 0 ? zmax : 1 };
  };
  const lower = valuesOf('lower'), gap = valuesOf('gap');
  const drawn = [
    map('lower', lower, `at least %{z${BOUND}}`, { colorscale: 'Viridis', ...rangeOf(lower), colorbar: colourBar('lower bound') }),
    map('gap', gap, `gap at most %{z${BOUND}}`, {
      colorscale: GAP_COLOURS, ...rangeOf(gap), colorbar: colourBar('gap', { exponentformat: 'e' }),
    }),
  ];
  if (!quantity) return drawn;

  const { values, isMode } = quantity, indices = choices(field, quantity), title = plain(quantity.name);
  const lookUp = list => indices.map(row => row.map(index => index === null ? null : list[index]));
  if (!isMode) {
    const ticks = values.length <= 9 ? { tickvals: values, tickformat: '.3~g' } : {};
    const style = { colorscale: 'Cividis', ...rangeOf([values]), colorbar: colourBar(title, ticks) };
    return [...drawn, map('action', lookUp(values), `${title} = %{z:.6~g}`, style)];
  }

  const names = values.map(plain), count = names.length, ticks = [...names.keys()].filter(i => i % Math.ceil(count / 16) === 0);
  const steps = CATEGORIES.slice(0, count).flatMap((colour, i) => [[i / count, colour], [(i + 1) / count, colour]]);
  return [...drawn, map('action', indices, '%{text}', {
    text: lookUp(names), zmin: -0.5, zmax: count - 0.5, colorscale: count <= CATEGORIES.length ? steps : 'Cividis',
    colorbar: colourBar(title, { tickvals: ticks, ticktext: ticks.map(i => names[i]) }),
  })];
}

function drawCurves(field, quantity) {
  const { plane } = field, [pixels] = field.rows, variable = plain(plane.data.variables[plane.across].name);

  // Each value holds across its pixel, so a curve is a staircase and never interpolates.
  const curve = (name, values, colour, more) => ({
    name, x: field.x.slice(1).flatMap((high, i) => [field.x[i], high]), y: values.flatMap(value => [value, value]),
    mode: 'lines', line: { color: colour, width: 2, simplify: false },
    hovertemplate: `${variable} = %{x:.4~g}<br><b>${name} %{y${BOUND}}</b><extra></extra>`, ...more,
  });
  const valuesOf = key => pixels.map(pixel => pixel && pixel[key]);
  const plot = (id, traces, yaxis) =>
    draw(id, traces, { xaxis: variableAxis(plane, plane.across), yaxis, showlegend: traces.length > 1, ...bands(plane, 'x') });

  const best = curve('no controller beats', valuesOf('best'), VERMILION, { line: { color: VERMILION, width: 1 } });
  const drawn = [
    plot('lower', [curve('at least', valuesOf('lower'), BLUE), best], axis('probability')),
    plot('gap', [curve('gap at most', valuesOf('gap'), VERMILION)], axis('gap', undefined, { rangemode: 'tozero', exponentformat: 'e' })),
  ];
  if (!quantity) return drawn;

  const { values, isMode } = quantity, [indices] = choices(field, quantity), title = plain(quantity.name);
  const ticks = isMode ? { tickvals: [...values.keys()], ticktext: values.map(plain), range: [-0.5, values.length - 0.5] } : {};
  const chosen = indices.map(index => index === null || isMode ? index : values[index]);
  const hovertemplate = `${variable} = %{x:.4~g}<br><b>${title} = %{y}</b><extra></extra>`;
  return [...drawn, plot('action', [curve(title, chosen, INK, { hovertemplate })], axis(title, undefined, ticks))];
}
