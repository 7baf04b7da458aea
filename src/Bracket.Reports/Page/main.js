// Unpacks the data, and builds the sections that it has something for.

async function unpack() {
  const text = atob(byId('data').textContent), bytes = new Uint8Array(text.length).map((_, i) => text.charCodeAt(i));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).json();
}

const { common, maps } = await unpack(), data = { ...common, ...maps };
const sampled = data.points.filter(point => point.rate).slice(0, data.mostPointsDrawn);
const hideUnless = (selector, isWanted) => document.querySelectorAll(selector).forEach(part => part.hidden = !isWanted);

hideUnless('.of-paths', data.scenery);
hideUnless('.of-maps', maps);
hideUnless('#simulation', sampled.length > 0);
if (data.scenery) buildPathSection(data);
const mapped = data.variables.map((variable, index) => ({ ...variable, ...data.window?.[index] }));
if (maps) buildMapSection({ ...data, variables: mapped, points: sampled });
else request(() => drawAutomaton(data.automaton, -1));
if (sampled.length > 0) request(() => drawRates(sampled));

document.querySelectorAll('figure').forEach(figure => addSaveButtons(figure, data.title));
document.querySelector('main').hidden = false;
listTransitions(data.automaton);
