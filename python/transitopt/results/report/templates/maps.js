// The maps. Places are in kilometres east and north, and all periods share their scales.

const city = data.maps;
const [[west, south], [east, north]] = city.extent;
const greatest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1;
const coordinates = (points) => ({ x: points.map((point) => point[0]), y: points.map((point) => point[1]) });
const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

// The frame follows the city's shape, within reason.
const heightShare = clamp((north - south + 1) / (east - west + 1), 0.8, 1.15);
const frameKm = 1.14 * Math.max(east - west, (north - south) / heightShare, 1);

// A crowded map needs finer marks.
const widestLine = clamp(45 / Math.sqrt(city.lines.length), 3.5, 6);
const widestCircle = clamp(450 / Math.sqrt(city.zones.length), 18, 28);
const topFrequency = greatest(city.periods.flatMap((period) => period.frequency));
const lineWidth = (frequency) => 0.5 + Math.round((4 * (widestLine - 0.5) * frequency) / topFrequency) / 4;
const diameter = (value, top, widest) => Math.max(2, widest * Math.sqrt(Math.abs(value) / top));

// The greatest of 1, 2, 5, 10, 20... that is not above the value.
function roundDown(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return Number((power * [5, 2, 1].find((step) => step * power <= value * 1.000001)).toPrecision(1));
}

// Plotly hovers only on points, so long hops get more of them. A point of nulls lifts the pen.
const paths = city.lines.map((directions) =>
  directions.flatMap((stops) => {
    const points = [city.stops[stops[0]]];
    for (const stop of stops.slice(1)) {
      const [[fromX, fromY], [toX, toY]] = [points.at(-1), city.stops[stop]];
      const steps = Math.ceil((100 * Math.hypot(toX - fromX, toY - fromY)) / frameKm);
      for (let step = 1; step <= steps; step++) {
        points.push([fromX + ((toX - fromX) * step) / steps, fromY + ((toY - fromY) * step) / steps]);
      }
    }
    return [...points, [null, null]];
  }),
);

function patternTraces(period) {
  return ["removed", "cut", "same", "raised"].flatMap((change) => {
    const byWidth = new Map();
    period.change.forEach((own, pattern) => {
      if (own !== change) return;
      const width = lineWidth(period.frequency[pattern]);
      byWidth.set(width, [...(byWidth.get(width) ?? []), pattern]);
    });
    return [...byWidth].map(([width, patterns]) => ({
      ...coordinates(patterns.flatMap((pattern) => paths[pattern])),
      meta: change, mode: "lines", line: { color: colour(change), width },
      hoverinfo: "text", hovertext: patterns.flatMap((pattern) => paths[pattern].map(() => period.labels[pattern])),
    }));
  });
}

// Small circles go on top of large ones.
function circles(layer, items, top, widest, marker) {
  items.sort((a, b) => Math.abs(b.value) - Math.abs(a.value));
  return {
    ...coordinates(items.map((item) => item.point)),
    meta: layer, mode: "markers", hoverinfo: "text", hovertext: items.map((item) => item.label),
    marker: {
      size: items.map((item) => diameter(item.value, top, widest)),
      color: colour(layer), opacity: 0.7, line: { width: 0 }, ...marker,
    },
  };
}

const backdrop = () => ({ ...coordinates(paths.flat()), mode: "lines", hoverinfo: "skip", line: { color: colour("rule"), width: 1 } });

function sizeKey(top, unit, shape, style) {
  const values = [roundDown(top / 4), roundDown(top)];
  const samples = values.map((value) => `<i class="${shape}" style="${style(value)}"></i>${value.toLocaleString("en-US")}`);
  return `<span>${samples.join("")} ${unit}</span>`;
}

const circleKey = (top, widest, unit, shape = "dot") =>
  sizeKey(top, unit, shape, (value) => `width: ${diameter(value, top, widest)}px; height: ${diameter(value, top, widest)}px`);

const mapKinds = {
  service(period) {
    const top = greatest(city.periods.flatMap((each) => each.feederLegs));
    const stations = period.stations.map((stop, index) => ({
      point: city.stops[stop], value: period.feederLegs[index],
      label: `<b>${period.stationNames[index]}</b><br>${figure(period.feederLegs[index])} feeder rides an hour`,
    }));
    const widest = 2.4 * widestLine + 2;
    const ring = { color: "#fff", opacity: 1, line: { color: colour("station"), width: 0.8 } };
    return {
      traces: [...patternTraces(period), circles("station", stations, top, widest, ring)],
      key: sizeKey(topFrequency, "departures an hour", "line", (value) => `height: ${lineWidth(value)}px`)
        + (stations.length ? circleKey(top, widest, "feeder rides an hour", "ring") : ""),
    };
  },

  riders(period) {
    const changes = ({ today, plan }) => plan.map((riders, zone) => riders - today[zone]);
    const top = greatest(city.periods.flatMap(changes));
    const zones = changes(period).map((value, zone) => ({
      point: city.zones[zone], value,
      label: `<b>${city.zoneTitles[zone]}</b><br>Today: ${figure(period.today[zone])} riders an hour<br>Plan: ${figure(period.plan[zone])}`,
    }));
    return {
      traces: [
        backdrop(),
        circles("gained", zones.filter((zone) => zone.value > 0), top, widestCircle),
        circles("lost", zones.filter((zone) => zone.value < 0), top, widestCircle),
      ],
      key: circleKey(top, widestCircle, "riders an hour"),
      names: zoneNames(changes(period)),
    };
  },

  losers() {
    const { riders, losers, stranded, kind } = city.losers;
    const top = greatest(losers);
    const zones = losers.map((value, zone) => ({
      point: city.zones[zone], value, kind: kind[zone],
      label: `<b>${city.zoneTitles[zone]}</b><br>Of ${figure(riders[zone])} transit trips a day,<br>${figure(value - stranded[zone])} get much worse and ${figure(stranded[zone])} vanish`,
    })).filter((zone) => zone.value > 0 || zone.kind !== "other");
    const layers = ["other", "hardHit", "cutOff"].map((layer) => circles(layer, zones.filter((zone) => zone.kind === layer), top, widestCircle));
    return { traces: [backdrop(), ...layers], key: circleKey(top, widestCircle, "trips a day"), names: zoneNames(losers) };
  },

  areas() {
    const traces = data.areas.map((area) => ({
      ...coordinates(area.zones.map((zone) => city.zones[zone])),
      mode: "markers", hoverinfo: "text", hovertext: area.zones.map((zone) => `<b>${area.name}</b><br>${city.zoneTitles[zone]}`),
      marker: { size: clamp(150 / Math.sqrt(city.zones.length), 4, 12), color: area.colour, opacity: 0.6, symbol: area.isServed ? "circle" : "circle-open" },
    }));
    const names = data.areas.map((area) => ({ point: city.zones[area.centre], name: area.name }));
    return { traces: [backdrop(), ...traces], key: "", names };
  },
};

const stopNames = city.landmarks.map(({ stop, name }) => ({ point: city.stops[stop], name }));

// The zones with the largest values come first. Where no zone has a name, the stops' names stand in.
function zoneNames(values) {
  const zones = values.map((value, zone) => ({ point: city.zones[zone], name: city.zoneLabels[zone], size: Math.abs(value) }));
  const named = zones.filter((zone) => zone.name).sort((a, b) => b.size - a.size);
  return named.length ? named : stopNames;
}

function showScale(element) {
  const [left, right] = element.layout.xaxis.range;
  const km = roundDown((right - left) / 5);
  const scale = element.nextElementSibling;
  scale.textContent = `${km} km`;
  scale.style.width = `${(100 * km) / (right - left)}%`;
}

async function drawMap(element) {
  const { traces, key, names = stopNames } = mapKinds[element.dataset.kind](city.periods[element.dataset.period]);
  const holder = element.closest("figure");
  holder.querySelector(".sizes").innerHTML = key;
  const axis = (middle, km) => ({ visible: false, range: [middle - km / 2, middle + km / 2] });
  const layout = {
    margin: { l: 0, r: 0, t: 0, b: 0 },
    showlegend: false,
    shapes: streetShapes(),
    // On a touch screen a drag must scroll the page, until the reader picks the pan button.
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "pan",
    modebar: { bgcolor: "#fff", color: colour("same"), activecolor: colour("ink") },
    xaxis: axis((west + east) / 2, frameKm),
    yaxis: { ...axis((south + north) / 2, frameKm * heightShare), scaleanchor: "x" },
  };
  const enlarge = {
    name: "enlarge", title: "Enlarge or shrink the map", icon: Plotly.Icons.autoscale,
    click() {
      holder.classList.toggle("enlarged");
      fitPlots();
    },
  };
  const buttons = ["zoomIn2d", "zoomOut2d", "zoom2d", "pan2d", "resetScale2d", enlarge];
  const config = { displayModeBar: true, displaylogo: false, doubleClick: "reset", modeBarButtons: [buttons] };
  const atWidth = (width) => ({ height: Math.min(Math.round(width * heightShare), 900) });
  await draw(element, [...traces, nameTrace()], layout, atWidth, config);
  const followView = () => {
    showScale(element);
    return showNames(element, names);
  };
  await followView();
  element.on("plotly_relayout", followView);
  holder.addEventListener("change", ({ target }) => {
    const shown = element.data.map((trace) => (trace.meta === target.value ? target.checked : (trace.visible ?? true)));
    Plotly.restyle(element, { visible: shown });
  });
}

for (const element of document.querySelectorAll(".map")) await drawMap(element);
document.body.dataset.drawn = "true";
