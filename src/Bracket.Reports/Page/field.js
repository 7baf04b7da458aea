// The bounds and actions on a plane through the domain. A pixel takes the worst of all that it overlaps, as the cells of a
// picture did before it, so what is shown holds throughout the pixel.

// The automaton's states 0 and 1 are failure and success, which are also their probabilities.
const MET = 1;
const MOST_PIXELS = 520, MOST_PIXELS_OF_A_CURVE = 3200, EVEN_PIXELS = 320;

function accumulate(differences) {
  let sum = 0;
  return Int32Array.from(differences, difference => sum += difference);
}

// Reads the codes of Outward.Code. Dividing whole numbers gives the double that prints as that very decimal.
function decode(differences, valueOf) {
  return Float64Array.from(accumulate(differences), code => {
    const scale = 10 ** (4 + Math.floor(code / 10001));
    return valueOf(code % 10001, scale) / scale;
  });
}

// The last edge at or below a coordinate, kept within the axis.
function indexOn(edges, coordinate) {
  let low = 0, high = edges.length - 2;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (edges[middle] <= coordinate) low = middle; else high = middle - 1;
  }
  return low;
}

class Picture {
  constructor(packed, canvas) {
    Object.assign(this, canvas);
    this.lower = decode(packed.shortfall, (units, scale) => scale - units);
    this.best = decode(packed.best, units => units);
    this.gap = decode(packed.gap, units => units);
    this.actions = accumulate(packed.actions);
    this.splitsOf = new Map();
    const latticeCount = this.lower.length - this.splits.length;
    this.splits.forEach(([cell, axis, at], index) => {
      if (!this.splitsOf.has(cell)) this.splitsOf.set(cell, []);
      this.splitsOf.get(cell).push({ axis, at, above: latticeCount + index });
    });
  }

  // Visits the cells that overlap a box of states. A side of no width is a point, and any other lacks its upper end.
  forCells(low, high, visit) {
    if (this.frame) {
      const reach = (positive, negative) =>
        this.frame.map(row => row.reduce((sum, entry, j) => sum + entry * (entry > 0 ? positive : negative)[j], 0));
      [low, high] = [reach(low, high), reach(high, low)];
    }
    const passes = (axis, at) => high[axis] > at || low[axis] >= at;
    const descend = cell => {
      for (const { axis, at, above } of this.splitsOf.get(cell) ?? []) {
        if (passes(axis, at)) descend(above);
        if (low[axis] >= at) return;
      }
      visit(cell);
    };
    const walk = (axis, prefix) => {
      if (axis === low.length) return descend(prefix);
      const edges = this.edges[axis], count = edges.length - 1;
      let index = indexOn(edges, low[axis]);
      do walk(axis + 1, prefix * count + index); while (++index < count && passes(axis, edges[index]));
    };
    walk(0, 0);
  }

  boundsOn(low, high) {
    const bounds = { lower: 1, best: 0, gap: 0 };
    this.forCells(low, high, cell => worsen(bounds, this.lower[cell], this.best[cell], this.gap[cell]));
    return bounds;
  }

  actionAt(point) {
    let action;
    this.forCells(point, point, cell => action = this.actions[cell]);
    return action;
  }
}

function worsen(bounds, lower, best, gap) {
  bounds.lower = Math.min(bounds.lower, lower);
  bounds.best = Math.max(bounds.best, best);
  bounds.gap = Math.max(bounds.gap, gap);
}

// Independent blocks multiply. The gap is B b - L l = (B - L) b + L (b - l), and L ≤ B.
function multiply(a, b) {
  const lower = a.lower * b.lower, best = a.best * b.best;
  return { lower, best, gap: Math.min(a.gap * b.best + a.best * b.gap, best - lower) };
}

function roundOutward({ lower, best, gap }) {
  const up = value => value > 0 ? Math.min(1, Math.ceil(value * 1e6 + 1e-6) / 1e6) : 0;
  return { lower: Math.max(0, Math.floor(lower * 1e6 - 1e-6) / 1e6), best: up(best), gap: up(gap) };
}

// The states that differ from `through` only along the variables `across` and `up`. A curve has no `up`.
class Plane {
  constructor(data, across, up, through) {
    Object.assign(this, { data, across, up, through });
    this.cut = this.slice(data.cut);
    this.regions = data.regions.map(({ name, polytopes }) => ({
      name,
      polytopes: polytopes.map(faces => this.slice(faces)).filter(Boolean),
    }));
  }

  // A polytope's faces as a x + b y ≤ c; null if the plane misses it on account of the other variables alone.
  // A curve has its excess on a rectangle in their place.
  slice(faces) {
    const lines = faces.map(({ terms, offset, program }) => {
      if (program) return this.sliceCurve(terms.map(([variable]) => variable), program);
      const line = { a: 0, b: 0, c: offset };
      for (const [variable, factor] of terms) {
        if (variable === this.across) line.a = factor;
        else if (variable === this.up) line.b = factor;
        else line.c -= factor * this.through[variable];
      }
      return line;
    });
    return lines.some(({ a, b, c }) => !a && !b && c < 0) ? null : lines.filter(({ a, b, excess }) => a || b || excess);
  }

  sliceCurve(variables, program) {
    const side = (variable, xs, ys) => variable === this.across ? xs : variable === this.up ? ys : hull([this.through[variable]]);
    const excess = (xs, ys) => runProgram(program, variables.map(variable => side(variable, xs, ys)));
    return variables.includes(this.across) || variables.includes(this.up) ? { a: 0, b: 0, c: 1, excess } : { a: 0, b: 0, c: -excess()[0] };
  }

  // The polygons of a part of a region, of which curves may leave several or none.
  pieces(lines) {
    const corners = this.polygon(lines);
    return corners.length === 0 ? [] : lines.some(line => line.excess) ? traceCurved(corners, lines, this.up === undefined) : [corners];
  }

  range(variable) {
    return variable === undefined ? [0, 1] : [this.data.variables[variable].low, this.data.variables[variable].high];
  }

  // The corners of the part of the domain's box that meets some faces.
  polygon(lines) {
    const [left, right] = this.range(this.across), [bottom, top] = this.range(this.up);
    return lines.reduce((corners, { a, b, c }) => corners.flatMap(([x, y], i) => {
      const [nextX, nextY] = corners[(i + 1) % corners.length];
      const excess = a * x + b * y - c, nextExcess = a * nextX + b * nextY - c, share = excess / (excess - nextExcess);
      const crossing = [x + share * (nextX - x), y + share * (nextY - y)];
      return [...excess <= 0 ? [[x, y]] : [], ...(excess <= 0) !== (nextExcess <= 0) ? [crossing] : []];
    }), [[left, bottom], [right, bottom], [right, top], [left, top]]);
  }
}

// How much of the inside of a pixel a polytope holds.
const NONE = 0, SOME = 1, ALL = 2;

function coverage(lines, x0, x1, y0, y1) {
  let covered = ALL;
  for (const { a, b, c, excess } of lines) {
    const [least, greatest] = excess?.([x0, x1], [y0, y1]) ?? [0, 0];
    if (least > 0) return NONE;
    if (!(greatest <= 0)) covered = SOME;
    if (Math.min(a * x0, a * x1) + Math.min(b * y0, b * y1) >= c) return NONE;
    if (Math.max(a * x0, a * x1) + Math.max(b * y0, b * y1) > c) covered = SOME;
  }
  return covered;
}

// The pixels of a plane at one moment. `rows[j][i]` is null outside the domain.
class Field {
  constructor(data, plane, moment) {
    Object.assign(this, { data, plane, moment, successorsSeen: new Map(), elsewhere: new Map() });
    this.atoms = data.atoms.map(atom => plane.regions.find(region => region.name === atom).polytopes);
    this.pictures = new Map([...new Set(moment.next)].filter(state => state > MET).map(state => [state, this.unpack(state)]));
    const varies = part => part.variables.includes(plane.across) || part.variables.includes(plane.up);
    this.varying = data.parts.filter(varies);
    this.fixed = data.parts.filter(part => !varies(part));

    this.x = this.edges(plane.across, 'a', 'b');
    this.y = plane.up === undefined ? [0, 0] : this.edges(plane.up, 'b', 'a');
    const eachPixel = (edges, make) => edges.slice(1).map((high, i) => make(edges[i], high));
    this.rows = eachPixel(this.y, (y0, y1) => eachPixel(this.x, (x0, x1) => this.pixel(x0, x1, y0, y1)));
  }

  unpack(state) {
    const packed = (this.moment.isStart ? this.data.first : this.data.later)[state];
    return packed.map(picture => picture.unpacked ??= new Picture(picture, this.data.canvases[picture.canvas]));
  }

  // Pixels follow the cells and the regions' faces where those lie along the axes, and are small and even elsewhere.
  edges(variable, own, other) {
    const [low, high] = this.plane.range(variable), most = this.plane.up === undefined ? MOST_PIXELS_OF_A_CURVE : MOST_PIXELS;
    const part = this.varying.find(part => part.variables.includes(variable)), axis = part.variables.indexOf(variable);
    const pictures = [...this.pictures.values()].map(byPolicy => byPolicy[part.policy]);
    const lines = [this.plane.cut ?? [], ...this.atoms.flat()].flat();
    const ordered = places => [...new Set(places)].filter(at => low < at && at < high).sort((a, b) => a - b);

    let inner = ordered(pictures.flatMap(({ edges, splits }) =>
      [...edges[axis], ...splits.filter(split => split[1] === axis).map(split => split[2])]));
    if (pictures.some(picture => picture.frame) || lines.some(line => line.a && line.b || line.excess) || inner.length > most) {
      const count = this.plane.up === undefined ? most : EVEN_PIXELS;
      inner = Array.from({ length: count }, (_, i) => low + (high - low) * i / count);
    }
    return [low, ...ordered([...inner, ...lines.filter(line => !line[other]).map(line => line.c / line[own])]), high];
  }

  // The automaton's states after the letters that may occur in a pixel.
  successors(x0, x1, y0, y1) {
    const covered = this.atoms.map(union => union.reduce((most, lines) => Math.max(most, coverage(lines, x0, x1, y0, y1)), NONE));
    const key = covered.join('');
    if (!this.successorsSeen.has(key)) {
      const occurs = letter => letter.every((holds, atom) => covered[atom] !== (holds ? NONE : ALL));
      this.successorsSeen.set(key, [...new Set(this.moment.next.filter((_, letter) => occurs(this.data.letters[letter])))]);
    }
    return this.successorsSeen.get(key);
  }

  project(part, x, y) {
    const { across, up, through } = this.plane;
    return part.variables.map(variable => variable === across ? x : variable === up ? y : through[variable]);
  }

  boundsOn(state, x0, x1, y0, y1) {
    if (state <= MET) return { lower: state, best: state, gap: 0 };
    const ofPart = part => this.pictures.get(state)[part.policy].boundsOn(this.project(part, x0, y0), this.project(part, x1, y1));
    if (this.data.parts.length === 1) return ofPart(this.data.parts[0]);
    if (!this.elsewhere.has(state)) this.elsewhere.set(state, this.fixed.map(ofPart).reduce(multiply, { lower: 1, best: 1, gap: 0 }));
    return roundOutward(this.varying.map(ofPart).reduce(multiply, this.elsewhere.get(state)));
  }

  pixel(x0, x1, y0, y1) {
    const x = (x0 + x1) / 2, y = (y0 + y1) / 2, states = this.successors(x0, x1, y0, y1);
    if (!this.plane.cut || coverage(this.plane.cut, x, x, y, y) === NONE || states.length === 0) return null;
    const pixel = { lower: 1, best: 0, gap: 0, x, y, state: states.length === 1 ? states[0] : this.successors(x, x, y, y)[0] };
    for (const state of states) {
      const { lower, best, gap } = this.boundsOn(state, x0, x1, y0, y1);
      worsen(pixel, lower, best, gap);
    }
    return pixel;
  }

  // A part's action at the centre of a pixel; null where the property is decided.
  actionAt(pixel, part) {
    return pixel?.state > MET ? this.pictures.get(pixel.state)[part.policy].actionAt(this.project(part, pixel.x, pixel.y)) : null;
  }
}
