// What all plots share, and the charts.

const data = JSON.parse(document.getElementById("data").textContent);
const pageStyle = getComputedStyle(document.body);
const colour = (name) => pageStyle.getPropertyValue(`--${name}`).trim();
const figure = (value) => value.toLocaleString("en-US", { maximumFractionDigits: Math.abs(value) < 10 ? 1 : 0 });
const plots = new Map(); // each plot's element, and the layout that it needs at a given width

// Plotly throws at no width, which a hidden frame or a full-page screenshot briefly gives.
const widthOf = (element) => Math.max(element.clientWidth, 200);

function draw(element, traces, layout, atWidth, config = { displayModeBar: false }) {
  const shared = {
    font: { family: pageStyle.fontFamily, size: 12, color: colour("ink") },
    hovermode: "closest",
    hoverlabel: { bgcolor: "#fff", bordercolor: colour("today"), align: "left", font: { color: colour("ink") } },
    dragmode: false,
    width: widthOf(element),
  };
  plots.set(element, atWidth);
  return Plotly.newPlot(element, traces, { ...shared, ...layout, ...atWidth(widthOf(element)) }, { showTips: false, ...config });
}

function fitPlots() {
  for (const [element, atWidth] of plots) {
    const width = widthOf(element);
    if (width !== element.layout.width) Plotly.relayout(element, { width, ...atWidth(width) });
  }
}
addEventListener("resize", fitPlots);
matchMedia("print").addEventListener("change", fitPlots);

// Anchored to the plot's top edge, a legend would slip over the plot when a narrow window widens.
const topLegend = { orientation: "h", x: 0, yref: "container", y: 1, yanchor: "top" };

function drawBudget({ names, today, plan, sign }) {
  const rows = names.map((_, row) => row);
  const bars = (name, dollars, fill) => ({
    type: "bar", orientation: "h", name, x: dollars, y: rows, marker: { color: colour(fill) },
    hoverinfo: "text", hovertext: dollars.map((value) => `${name}: ${sign}${figure(value)} a day`),
  });
  const layout = {
    margin: { l: 10, r: 10, t: 30, b: 30 },
    legend: topLegend,
    bargap: 0.3,
    xaxis: { tickprefix: sign, gridcolor: colour("rule"), fixedrange: true, rangemode: "tozero" },
    yaxis: { tickvals: rows, ticktext: names, ticklabelstandoff: 6, autorange: "reversed", automargin: true, fixedrange: true, zeroline: false, showgrid: false },
  };
  const traces = [bars("Today", today, "today"), bars("Plan", plan, "plan")];
  draw(document.getElementById("budget-chart"), traces, layout, () => ({ height: 70 + 40 * names.length }));
}

function drawProgress({ unit, baseline, best, particles }) {
  const hover = (name) => `${name}: %{y:,.0f} riders after %{x:.3~r} ${unit}<extra></extra>`;
  const traces = particles.map(({ number, x, y }, index) => ({
    x, y, name: "Each particle (trial plan)", legendgroup: "particles", showlegend: index === 0,
    mode: x.length < 40 ? "lines+markers" : "lines", hovertemplate: hover(`Particle ${number}`),
    line: { color: colour("today"), width: 0.8 }, marker: { size: 5 },
  }));
  traces.push(
    { x: [0, best.x.at(-1)], y: [baseline, baseline], name: "Today", mode: "lines", hoverinfo: "skip", line: { color: colour("muted"), width: 1.5, dash: "dash" } },
    { ...best, name: "Best plan so far", mode: best.x.length > 1 ? "lines" : "markers", hovertemplate: hover("Best"), line: { color: colour("plan"), width: 2.5, shape: "hv" } },
  );
  const axis = { gridcolor: colour("rule"), zeroline: false, automargin: true, fixedrange: true, ticklabelstandoff: 4 };
  const layout = {
    margin: { l: 10, r: 10, t: 30, b: 40 },
    legend: { ...topLegend, traceorder: "reversed" },
    xaxis: { ...axis, title: { text: `Search time, ${unit}` }, rangemode: "tozero", showgrid: false },
    yaxis: { ...axis, title: { text: "Riders served a day", standoff: 14 }, tickformat: ",~r" },
  };
  draw(document.getElementById("progress-chart"), traces, layout, () => ({ height: 340 }));
}

function drawCounts(element, { range, names, kinds, counted, panels }) {
  const { modelled } = panels[element.dataset.panel];
  const shown = (values) => values.map((value) => Math.max(value, range[0]));
  const palette = [0, 1, 2, 3, 4, 5].map((kind) => colour(`kind${kind}`));
  const traces = [
    { x: range, y: range, mode: "lines", hoverinfo: "skip", line: { color: colour("muted"), width: 1 } },
    {
      x: shown(counted), y: shown(modelled), mode: "markers", cliponaxis: false, hoverinfo: "text",
      marker: { size: 7, opacity: 0.7, color: kinds.map((kind) => palette[kind % palette.length]) },
      hovertext: names.map((name, row) => `<b>${name}</b><br>Counted: ${figure(counted[row])}<br>Model: ${figure(modelled[row])}`),
    },
  ];
  const axis = (text) => ({
    type: "log", range: range.map(Math.log10), dtick: range[1] < 50 * range[0] ? "D2" : 1, tickformat: "~s",
    title: { text, standoff: 6 }, gridcolor: colour("rule"), fixedrange: true,
  });
  const layout = { margin: { l: 52, r: 8, t: 6, b: 42 }, showlegend: false, xaxis: axis("Counted boardings a day"), yaxis: axis("Modelled") };
  draw(element, traces, layout, (width) => ({ height: Math.min(width - 12, 420) }));
}

for (const element of document.querySelectorAll(".counts")) drawCounts(element, data.counts);
drawBudget(data.budget);
if (data.progress) drawProgress(data.progress);
