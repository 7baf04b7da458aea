// What the figures share: colours, axes, the outlines of regions, and saving as images.

const INK = '#1c2430', MUTED = '#5b6675', RULE = '#e6e9ee', WASH = 'rgba(91,102,117,0.1)';
const FONT = 'system-ui, "Segoe UI", Helvetica, Arial, sans-serif';

// The palette of Okabe and Ito, whose colours stay distinct under the common kinds of colour blindness.
const BLUE = '#0072b2', VERMILION = '#d55e00';
const CATEGORIES = ['#56b4e9', '#e69f00', '#009e73', '#cc79a7', '#f0e442', BLUE, VERMILION];
const MOST_OUTLINES = 200, LONGEST_LABEL = 28;

const byId = id => document.getElementById(id);

function append(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function shorten(text, longest = LONGEST_LABEL) {
  const characters = [...text];
  return characters.length > longest ? `${characters.slice(0, longest - 1).join('')}…` : text;
}

// Plotly reads tags and %{...} in text. As character references they stay text.
function escaped(text) {
  return text.replace(/[&<>%$]/g, character => `&#${character.charCodeAt(0)};`);
}

const plain = name => escaped(shorten(name));

function axis(title, range, more = {}) {
  return {
    title: { text: title, standoff: 6 }, range, automargin: true, zeroline: false,
    showline: true, mirror: true, linecolor: MUTED, ticks: 'outside', ticklen: 3, gridcolor: RULE, ...more,
  };
}

function variableAxis(plane, variable, more) {
  return axis(plain(plane.data.variables[variable].name), plane.range(variable), more);
}

function draw(id, traces, layout) {
  const shared = {
    margin: { l: 48, r: 12, t: 26, b: 40 }, font: { family: FONT, size: 12, color: INK }, showlegend: false, hovermode: 'closest',
    legend: { orientation: 'h', x: 0, y: 1, yanchor: 'bottom', bgcolor: 'transparent' },
    hoverlabel: { bgcolor: 'white', font: { color: INK } },
  };
  const buttons = [['zoom2d', 'pan2d', 'resetScale2d']];
  return Plotly.react(id, traces, { ...shared, ...layout }, { responsive: true, displaylogo: false, modeBarButtons: buttons });
}

function scatter(places, more) {
  return { x: places.map(([x]) => x), y: places.map(([, y]) => y), hoverinfo: 'x+y', ...more };
}

function label(text, place) {
  return { text: plain(text), showarrow: false, bgcolor: 'rgba(255,255,255,0.85)', borderpad: 1, font: { size: 11 }, ...place };
}

// The polygons in which a plane meets the regions.
function regionPolygons(plane) {
  return plane.regions.flatMap(({ name, polytopes }) =>
    polytopes.flatMap(lines => plane.pieces(lines)).map(corners => ({ name, corners }))).slice(0, MOST_OUTLINES);
}

const path = corners => (corners.loops ?? [corners]).map(loop => `M${loop.join('L')}Z`).join('');

// A dark line on a light one shows on any colour. A region that is small, or that runs end in, has its label above it.
function outlines(plane, isUnderRuns) {
  const regions = regionPolygons(plane), domain = plane.cut?.length ? plane.polygon(plane.cut) : [];
  const [bottom, top] = plane.range(plane.up);
  const backdrop = isUnderRuns ? { fillcolor: WASH, layer: 'below', line: { width: 0 } } : { line: { color: 'white', width: 3 } };
  return {
    shapes: [
      ...domain.length ? [{ type: 'path', path: path(domain), line: { color: MUTED, width: 1 } }] : [],
      ...regions.flatMap(({ corners }) => [
        { type: 'path', path: path(corners), ...backdrop },
        { type: 'path', path: path(corners), line: { color: INK, width: 1.2 } },
      ]),
    ],
    annotations: regions.map(({ name, corners }) => {
      const xs = corners.map(([x]) => x), ys = corners.map(([, y]) => y), mean = values => values.reduce((a, b) => a + b) / values.length;
      const highest = Math.max(...ys), isSmall = highest - Math.min(...ys) < 0.12 * (top - bottom);
      const goesAbove = (isSmall || isUnderRuns) && highest < top - 0.07 * (top - bottom);
      return label(name, goesAbove ? { x: mean(xs), y: highest, yanchor: 'bottom', yshift: 2 } : { x: mean(xs), y: mean(ys) });
    }),
  };
}

// Along one variable a region is a band. `along` is the axis that shows that variable.
function bands(plane, along) {
  const other = along === 'x' ? 'y' : 'x';
  const spans = regionPolygons(plane).map(({ name, corners }) => {
    const xs = corners.map(([x]) => x);
    return { name, from: Math.min(...xs), to: Math.max(...xs) };
  });
  return {
    shapes: spans.map(({ from, to }) => ({
      type: 'rect', layer: 'below', fillcolor: WASH, line: { color: MUTED, width: 1 },
      [`${along}0`]: from, [`${along}1`]: to, [`${other}ref`]: 'paper', [`${other}0`]: 0, [`${other}1`]: 1,
    })),
    annotations: spans.map(({ name, from, to }) =>
      label(name, { [along]: (from + to) / 2, [`${other}ref`]: 'paper', [other]: along === 'x' ? 0.12 : 0.01 })),
  };
}

function addSaveButtons(figure, title) {
  const content = figure.lastElementChild;
  const filename = `${title} ${content.id}`.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, '-').slice(-80);
  for (const format of ['png', 'svg']) {
    const save = content.classList.contains('plot')
      ? () => Plotly.downloadImage(content, { format, filename, width: content.clientWidth, height: content.clientHeight, scale: 3 })
      : () => saveDrawing(content.firstElementChild, format, filename);
    const properties = { textContent: format.toUpperCase(), title: `Save as ${format.toUpperCase()}`, onclick: save };
    append(figure.firstElementChild, 'button', properties);
  }
}

async function saveDrawing(svg, format, filename) {
  let href = `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(svg))}`;
  if (format === 'png') {
    const image = Object.assign(new Image(), { src: href });
    await image.decode();
    const canvas = Object.assign(document.createElement('canvas'), { width: 3 * image.width, height: 3 * image.height });
    canvas.getContext('2d').drawImage(image, 0, 0, canvas.width, canvas.height);
    href = canvas.toDataURL();
  }
  Object.assign(document.createElement('a'), { href, download: `${filename}.${format}` }).click();
}
