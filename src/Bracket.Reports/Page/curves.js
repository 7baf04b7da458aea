// Curved regions: their programs run on intervals, and their outlines are traced on a lattice.

const ANYTHING = [-Infinity, Infinity], TRACED_STEPS = 160, TRACED_STEPS_OF_A_BAND = 800;

const hull = numbers => numbers.some(Number.isNaN) ? ANYTHING : [Math.min(...numbers), Math.max(...numbers)];
const monotone = (apply, low = -Infinity, high = Infinity) => a => hull(a.map(end => apply(Math.min(high, Math.max(low, end)))));
const byCorners = apply => (a, b) => hull(a.flatMap(x => b.map(y => apply(x, y))));
const isPoint = ([low, high]) => low === high;
const wave = apply => ([low, high]) => [-1, 1].map(side => Math.min(1, Math.max(-1, apply((low + high) / 2) + side * (high - low) / 2)));
const truth = (always, never) => [always ? 1 : 0, never ? 0 : 1];
const absolute = a => a[0] < 0 && a[1] > 0 ? [0, Math.max(-a[0], a[1])] : hull(a.map(Math.abs));
const quotient = (a, b) => b[0] <= 0 && b[1] >= 0 ? ANYTHING : byCorners((x, y) => x / y)(a, b);
const wholePower = (a, n) => n < 0 ? quotient([1, 1], wholePower(a, -n)) : monotone(x => x ** n)(n % 2 ? a : absolute(a));

const OPERATIONS = {
  Add: (a, b) => [a[0] + b[0], a[1] + b[1]],
  Subtract: (a, b) => [a[0] - b[1], a[1] - b[0]],
  Multiply: byCorners((x, y) => x * y),
  Divide: quotient,
  Power: (a, b) => isPoint(b) && Number.isInteger(b[0]) ? wholePower(a, b[0]) : byCorners((x, y) => Math.max(0, x) ** y)(a, b),
  Negate: a => [-a[1], -a[0]],
  Sin: wave(Math.sin),
  Cos: wave(Math.cos),
  Tan: a => a[1] - a[0] < 3 && Math.tan(a[0]) <= Math.tan(a[1]) ? a.map(Math.tan) : ANYTHING,
  Atan: monotone(Math.atan),
  Exp: monotone(Math.exp),
  Log: monotone(Math.log, 0),
  Sqrt: monotone(Math.sqrt, 0),
  Tanh: monotone(Math.tanh),
  Abs: absolute,
  Min: byCorners(Math.min),
  Max: byCorners(Math.max),
  Asin: monotone(Math.asin, -1, 1),
  Acos: monotone(Math.acos, -1, 1),
  Atan2: (y, x) => x[0] < 0 && y[0] < 0 && y[1] >= 0 ? [-Math.PI, Math.PI] : byCorners(Math.atan2)(y, x),
  Floor: monotone(Math.floor),
  Mod: (a, b) => isPoint(quotient(a, b).map(Math.floor))
    ? byCorners((x, y) => x - y * Math.floor(x / y))(a, b) : hull([0, ...b]),
  If: (holds, a, b) => holds[0] ? a : holds[1] ? hull([...a, ...b]) : b,
  Less: (a, b) => truth(a[1] < b[0], a[0] >= b[1]),
  AtMost: (a, b) => truth(a[1] <= b[0], a[0] > b[1]),
  Equal: (a, b) => truth(isPoint(hull([...a, ...b])), a[1] < b[0] || a[0] > b[1]),
  And: byCorners(Math.min),
  Or: byCorners(Math.max),
  Not: a => [1 - a[1], 1 - a[0]],
};

// Encloses a curve's excess, given the side of each of its variables.
function runProgram(program, sides) {
  const stack = [];
  for (const [operation, count, number] of program) {
    const operands = stack.splice(stack.length - count);
    const own = operation === 'State' ? sides[number] : [number, number];
    stack.push(count === 0 ? own : OPERATIONS[operation](...operands, own));
  }
  return stack[0];
}

// The parts of a polygon that curves leave. Along one variable they are stretches. In a plane there is one, whose loops may be holes.
function traceCurved(corners, lines, isBand) {
  const [[left, right], [bottom, top]] = [0, 1].map(axis => hull(corners.map(corner => corner[axis])));
  const excessAt = (x, y) => Math.max(...lines.map(({ a, b, c, excess }) => excess ? excess([x, x], [y, y])[0] : a * x + b * y - c));
  const steps = isBand ? TRACED_STEPS_OF_A_BAND : TRACED_STEPS, clamped = index => Math.min(steps, Math.max(0, index)) / steps;
  const place = (i, j) => [left + (right - left) * clamped(i), bottom + (top - bottom) * clamped(j)];
  const indices = [...Array(steps + 1).keys()];
  const excesses = indices.map(i => (isBand ? [0] : indices).map(j => excessAt(...place(i, j))));
  const holds = (i, j) => excesses[i]?.[j] <= 0;
  if (isBand) {
    const ends = indices.filter(i => holds(i, 0) && !holds(i + 1, 0));
    return indices.filter(i => holds(i, 0) && !holds(i - 1, 0))
      .map((first, run) => rectangle([place(first, 0)[0], place(ends[run], 0)[0]], [bottom, top]));
  }

  // Marching squares: round each square, a side that leaves the set is joined to the next that enters it.
  const links = new Map(), key = ([inside, outside]) => `${inside},${outside}`;
  for (let i = -1; i <= steps; i++) {
    for (let j = -1; j <= steps; j++) {
      const ring = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]], at = k => ring[k % 4], isIn = k => holds(...at(k));
      for (const k of [0, 1, 2, 3].filter(k => isIn(k) && !isIn(k + 1))) {
        const next = [k + 2, k + 3, k + 4].find(isIn);
        links.set(key([at(k), at(k + 1)]), [at(next), at(next - 1)]);
      }
    }
  }

  const crossing = ([inside, outside]) => {
    const [from, to] = [inside, outside].map(([i, j]) => excesses[i]?.[j]), share = from / (from - to) || 0;
    return place(...inside).map((start, axis) => start + share * (place(...outside)[axis] - start));
  };
  const loops = [];
  for (let [from, side] of links) {
    const loop = loops[loops.push([]) - 1];
    for (; links.delete(from); side = links.get(from = key(side))) loop.push(crossing(side));
  }
  return loops.length > 0 ? [Object.assign(loops.flat(), { loops })] : [];
}
