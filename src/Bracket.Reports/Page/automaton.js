// The automaton, with its nodes in a row: loops above them, and arrows that skip or go back below.

const LONGEST_GUARD = 44, CHARACTER_WIDTH = 7.4, BOLD_WIDTH = 8.6, LONGEST_LINE = 20, NODE_HEIGHT = 56;

// Past this, a table is easier to read.
const isDrawable = ({ nodes, edges }) => nodes.length <= 10 && edges.length <= 24;

const fullName = ({ name, last }) => last ? `${name}, down to ${last}` : name;

// A long formula takes two lines, and breaks before the connective that is nearest to its middle.
function linesOf(name) {
  const text = shorten(name, 3 * LONGEST_LINE), distance = at => Math.abs(at - text.length / 2);
  const [at] = [...text.matchAll(/ [|&] /g)].map(match => match.index).sort((a, b) => distance(a) - distance(b));
  return text.length > LONGEST_LINE && at ? [text.slice(0, at), text.slice(at + 1)] : [text];
}

function appendSvg(parent, tag, attributes, text) {
  const element = parent.appendChild(document.createElementNS('http://www.w3.org/2000/svg', tag));
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, value));
  element.textContent = text ?? '';
  return element;
}

function listTransitions({ nodes, edges }) {
  const details = byId('transitions'), table = details.querySelector('table');
  for (const { from, guard, to, note } of edges) {
    const row = append(table, 'tr');
    const cells = [nodes[from].numbers, fullName(nodes[from]), guard, fullName(nodes[to]), note ?? ''];
    cells.forEach(textContent => append(row, 'td', { textContent }));
  }
  const listed = new Set(edges.map(edge => edge.from)).size;
  if (listed < nodes.length - 1) append(details, 'p', { textContent: `These are the first ${listed} of ${nodes.length - 1} nodes.` });
  details.open = byId('automaton-figure').hidden = !isDrawable({ nodes, edges });
}

// Gives each node its centre and half-width, leaving room for the labels of its loop and of the arrow from its neighbour.
function placeNodes(nodes, edges) {
  const widthOf = (from, to) => CHARACTER_WIDTH * Math.max(0, ...edges.filter(edge => edge.from === from && edge.to === to)
    .map(({ guard, note }) => Math.max(Math.min(guard.length, LONGEST_GUARD), note?.length ?? 0)));
  let right = 0, loopRight = 0;
  return nodes.map((node, index) => {
    const lines = linesOf(node.name), end = node.last ? `, down to ${shorten(node.last)}` : '';
    const count = node.states > 1 ? `${node.states.toLocaleString('en')} states${end}` : '';
    const width = Math.max(...lines.map(line => line.length * BOLD_WIDTH), 0.85 * count.length * CHARACTER_WIDTH);
    const half = Math.max(30, width / 2 + 16), loop = widthOf(index, index) / 2;
    const x = Math.max(right + widthOf(index - 1, index) + 48 + half, loopRight + loop + 16);
    [right, loopRight] = [x + half, x + loop];
    return { ...node, lines, count, x, half };
  });
}

function drawAutomaton({ nodes, edges }, current) {
  byId('automaton').replaceChildren();
  if (!isDrawable({ nodes, edges })) return;
  const svg = appendSvg(byId('automaton'), 'svg', { 'font-family': FONT, 'font-size': 13, 'text-anchor': 'middle', role: 'img' });
  const head = { id: 'head', viewBox: '0 0 10 10', refX: 9, refY: 5, markerWidth: 7, markerHeight: 7, orient: 'auto' };
  appendSvg(appendSvg(svg, 'marker', head), 'path', { d: 'M0,0L10,5L0,10Z', fill: MUTED });
  const arrows = appendSvg(svg, 'g', { fill: 'none', stroke: MUTED, 'stroke-width': 1.3, 'marker-end': 'url(#head)' });
  const write = (x, y, text, more) => appendSvg(svg, 'text', { x, y, fill: INK, 'dominant-baseline': 'middle', ...more }, text);
  const small = { fill: MUTED, 'font-size': 11 }, backing = appendSvg(svg, 'g', { fill: 'white' });
  const writeOnWhite = (...parts) => {
    const text = write(...parts), { x, y, width, height } = text.getBBox();
    appendSvg(backing, 'rect', { x: x - 3, y, width: width + 6, height });
    return text;
  };

  const placed = placeNodes(nodes, edges), rim = NODE_HEIGHT / 2;
  appendSvg(arrows, 'path', { d: `M${placed[0].x - placed[0].half - 30},0h30` });
  const loopsAt = placed.map(() => 0), span = edge => Math.abs(edge.to - edge.from) + (edge.to < edge.from ? 0.5 : 0);
  const lanes = [];
  for (const { from, to, guard, note } of [...edges].sort((a, b) => span(a) - span(b))) {
    const a = placed[from], b = placed[to], text = shorten(guard, LONGEST_GUARD);
    let x = (a.x + b.x) / 2, y, d, noteY;
    if (to === from) {
      d = `M${x - 10},${-rim}c-14,-34 34,-34 20,0`;
      noteY = -rim - 38 - 30 * loopsAt[from]++;
      y = note ? noteY - 14 : noteY;
    } else if (to === from + 1) {
      [x, y, noteY, d] = [(a.x + a.half + b.x - b.half) / 2, -11, 12, `M${a.x + a.half},0H${b.x - b.half}`];
    } else {
      // An arrow takes the first lane in which it overlaps no other.
      const ends = [Math.min(from, to), Math.max(from, to)];
      const isFree = lane => lane.every(([low, high]) => high <= ends[0] || low >= ends[1]);
      const lane = lanes.some(isFree) ? lanes.findIndex(isFree) : lanes.push([]) - 1, side = Math.sign(to - from);
      lanes[lane].push(ends);
      const inset = side * Math.max(2, 16 - 5 * lane), start = a.x + inset, end = b.x - inset;
      y = rim + 26 + 36 * lane;
      noteY = y + 14;
      d = `M${start},${rim}V${y - 12}q0,12 ${12 * side},12H${end - 12 * side}q${12 * side},0 ${12 * side},-12V${rim}`;
    }
    appendSvg(arrows, 'path', { d });
    appendSvg(writeOnWhite(x, y, text), 'title', {}, guard);
    if (note) writeOnWhite(x, noteY, note, small);
  }

  placed.forEach((node, index) => {
    const { x, half, lines, count, states } = node, fill = index === current ? '#d9ecf8' : 'white', isMet = index === placed.length - 1;
    const box = (shift, inset) => appendSvg(svg, 'rect', {
      x: x - half + shift + inset, y: -rim + inset, width: 2 * (half - inset) - 2 * Math.abs(shift), height: 2 * (rim - inset),
      rx: states > 1 ? 8 : rim - inset, fill, stroke: INK, 'stroke-width': 1.2,
    });
    box(0, 0);
    if (isMet) box(0, 3);
    if (states > 1) box(4, 0);
    const heightOf = row => 1 + 15 * (row - (lines.length - (count ? 0 : 1)) / 2);
    lines.forEach((line, row) => appendSvg(write(x, heightOf(row), line, { 'font-weight': 600 }), 'title', {}, fullName(node)));
    if (count) write(x, heightOf(lines.length), count, small);
  });

  const { x, y, width, height } = svg.getBBox(), size = { width: Math.ceil(width) + 20, height: Math.ceil(height) + 20 };
  Object.entries({ ...size, viewBox: `${x - 10} ${y - 10} ${size.width} ${size.height}` }).forEach(entry => svg.setAttribute(...entry));

  // A drawing that would have to shrink past reading scrolls instead.
  svg.style.minWidth = `${0.7 * size.width}px`;
}
