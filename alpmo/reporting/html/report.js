// The explorer: an instance's fronts, and the schedule of the point that was clicked.
"use strict";

(() => {
  const MOST_NAMED = 50;
  const RUNWAY_COLOURS = ["#004488", "#DDAA33", "#BB5566", "#117733", "#44AA99", "#88CCEE"];
  const CONFIG = { responsive: true, displaylogo: false, modeBarButtonsToRemove: ["sendChartToCloud"] };
  const LAYOUT = {
    font: { family: "system-ui, sans-serif", size: 12, color: "#222" },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemsizing: "constant" },
    hovermode: "closest",
  };
  const byId = (id) => document.getElementById(id);
  let data, columns, picked;

  // Plotly reads tags in any text, so users' names go to it as entities.
  const literal = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
  const figure = (value) =>
    value.toLocaleString("en", Math.abs(value) < 1e5 ? { maximumSignificantDigits: 6 } : { maximumFractionDigits: 0 });

  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    for (const child of children) made.append(child);
    return made;
  }

  async function unpack(id) {
    const bytes = Uint8Array.from(atob(byId(id).textContent), (letter) => letter.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    return new Response(stream).json();
  }

  function hasWebGL() {
    return Boolean(document.createElement("canvas").getContext("webgl"));
  }

  async function showInstance() {
    const index = byId("instance").value;
    const [fronts, figures] = await Promise.all([unpack(`fronts-${index}`), unpack(`figures-${index}`)]);
    if (index !== byId("instance").value) return;
    data = fronts;
    showFigures(figures);
    byId("runway-view").hidden = true;
    byId("explorer").hidden = !data.fronts.length;
    columns = [...data.objectives.keys()].slice(0, hasWebGL() ? 3 : 2);
    showAxisChoice();
    byId("about").textContent = about();
    if (data.fronts.length) {
      await drawFront();
      const first = data.fronts.find((front) => front.visible && front.deviations) ?? data.fronts[0];
      await pick(first, first.knee);
    }
    document.body.dataset.shown = index;
  }

  function about() {
    if (!data.fronts.length) return "No run found a feasible schedule for this instance.";
    const thinned = data.fronts.some((front) => front.points.length < front.size);
    return [
      "The median feasible run of each algorithm. Click a point to see its schedule.",
      columns.length === 3 ? "Drag to rotate." : "",
      data.fronts.length > 1 ? "Click a name to hide or show it." : "",
      thinned ? "To keep this page small, it holds a well-spread part of each large front." : "",
    ].join(" ");
  }

  function showFigures(figures) {
    for (const image of byId("figures").querySelectorAll("img")) URL.revokeObjectURL(image.src);
    byId("figures").replaceChildren(
      ...figures.map(({ caption, path, svg }) => {
        const text = element("figcaption", {}, `${caption} `, element("a", { href: path }, path));
        if (!svg) return element("figure", {}, text);
        const src = URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" }));
        return element("figure", {}, element("img", { src, alt: caption }), text);
      }),
    );
  }

  function showAxisChoice() {
    const choices = data.objectives.length > columns.length ? columns : [];
    byId("axes").replaceChildren(
      ...choices.map((column, axis) => {
        const select = element("select", {}, ...data.objectives.map((name, i) => new Option(name, i)));
        select.value = column;
        select.onchange = async () => {
          columns[axis] = Number(select.value);
          await drawFront();
          await pick(...picked);
        };
        return element("label", {}, `${"xyz"[axis]} `, select);
      }),
    );
  }

  // With one objective, each algorithm's point stands in a row of its own.
  function place(front, points) {
    const [x, y, z] = columns.map((column) => points.map((point) => point[column]));
    const type = z ? "scatter3d" : "scatter";
    return { type, mode: "markers", x, y: y ?? points.map(() => data.fronts.indexOf(front)), z };
  }

  const describe = (point) => point.map((value, i) => `${data.objectives[i]}: ${figure(value)}`);

  async function drawFront() {
    const inSpace = columns.length === 3;
    const traces = data.fronts.map((front) => ({
      ...place(front, front.points),
      name: literal(front.name),
      visible: front.visible || "legendonly",
      marker: { color: front.colour, symbol: front.symbol, size: !inSpace ? 9 : front.size > 20 ? 2.6 : 5 },
      hoverinfo: "text",
      text: front.points.map((point) => [front.name, ...describe(point)].map(literal).join("<br>")),
    }));
    const ring = { color: "#000", symbol: "circle-open", size: inSpace ? 10 : 18, line: { width: 2 } };
    traces.push({ ...place(data.fronts[0], []), marker: ring, hoverinfo: "skip", showlegend: false });
    const [xaxis, yaxis, zaxis] = columns.map((column) => ({
      title: { text: literal(data.objectives[column]) },
      exponentformat: "none",
      nticks: 6,
      zeroline: false,
      automargin: true,
    }));
    const camera = { eye: { x: -1.4, y: -1.8, z: 0.7 }, center: { x: 0, y: 0, z: -0.15 } };
    const layout = inSpace
      ? { scene: { xaxis, yaxis, zaxis, camera, aspectmode: "cube" }, margin: { l: 0, r: 0, t: 50, b: 0 } }
      : { xaxis, yaxis: yaxis ?? { visible: false, autorange: "reversed" }, margin: { l: 20, r: 20, t: 50 } };
    const plot = await Plotly.newPlot("front", traces, { ...LAYOUT, ...layout, showlegend: true }, CONFIG);
    let last;
    plot.on("plotly_click", ({ points: [{ curveNumber, pointNumber }] }) => {
      // In 3D, each redraw repeats the click while the button is down.
      const front = data.fronts[curveNumber], clicked = `${curveNumber} ${pointNumber}`;
      if (front && clicked !== last) setTimeout(() => pick(front, pointNumber));
      last = clicked;
    });
  }

  async function pick(front, row) {
    picked = [front, row];
    byId("picked").textContent = `${front.name}, seed ${front.seed}, solution ${front.solutions[row]}`;
    const absent = front.external
      ? "This front was computed elsewhere and has no schedules."
      : "This page has no room for the schedule: see the folder schedules/.";
    const lines = describe(front.points[row]).join("; ");
    byId("values").textContent = front.deviations ? lines : `${lines}. ${absent}`;
    byId("schedule").hidden = !front.deviations;
    const landings = front.deviations && landingsOf(front, row);
    runwayView(data.traffic, `Solution ${front.solutions[row]}`, landings, { moment, duration, runwayName, number: brief });
    if (landings) {
      showLandings(landings);
      await drawTimeline(landings);
    }
    // Redrawing must not turn the front back from where it was rotated to. Plotly's public layout
    // lags behind a drag, so it serves only if the private scene is gone.
    const plot = byId("front");
    const camera = plot._fullLayout?.scene?._scene?.getCamera?.() ?? plot.layout.scene?.camera;
    const { x, y, z } = place(front, [front.points[row]]);
    const moved = z ? { x: [x], y: [y], z: [z] } : { x: [x], y: [y] };
    await Plotly.update("front", moved, camera ? { "scene.camera": camera } : {}, [data.fronts.length]);
  }

  function landingsOf(front, row) {
    const { aircraft, target, before, after, decimals, operations } = data.traffic;
    const scale = 10 ** decimals;
    const landings = aircraft.map((name, i) => {
      const deviation = front.deviations[i].slice(0, row + 1).reduce((a, b) => a + b) / scale;
      const runway = front.runways ? front.runways[row][i] + 1 : 1;
      const window = [before[i] / scale, after[i] / scale];
      return { index: i, name, runway, operation: operations[i], deviation, window, target: target[i], time: target[i] + deviation };
    });
    return landings.sort((a, b) => a.time - b.time || a.target - b.target);
  }

  const runwayName = (runway) => data.traffic.runway_names[runway - 1] ?? runway;
  const rounded = (time) => String(Number(time.toFixed(data.traffic.decimals)));
  const brief = (value) => value.toLocaleString("en", { maximumFractionDigits: Math.abs(value) < 100 ? 2 : 0 });
  // Deviations and separations in hours are shown in minutes.
  const lasting = (time) => time * data.traffic.duration[0];
  const duration = (time) => `${brief(lasting(time))} ${data.traffic.duration[1]}`.trim();

  function moment(time) {
    const { clock } = data.traffic;
    if (!clock) return rounded(time);
    const elapsed = Math.round(time * clock.seconds_per_unit);
    const [start, shown] = clock.stretches.findLast(([when]) => when <= elapsed) ?? clock.stretches[0];
    const iso = new Date(Date.parse(shown) + 1000 * (elapsed - start)).toISOString();
    return iso.slice(clock.dated ? 0 : 11, 19).replace("T", " ");
  }

  const withUnit = (title, unit = data.traffic.duration[1]) => (unit ? `${title} (${unit})` : title);

  function showLandings(landings) {
    const row = (tag, cells) =>
      element("tr", {}, ...cells.map((text, i) => element(tag, { className: i ? "n" : "" }, text)));
    const times = ["Landing", "Target"].map((title) => (data.traffic.clock ? title : withUnit(title, data.traffic.unit)));
    const body = element("tbody", {});
    const ifMixed = (text) => (data.traffic.operations.length ? [text] : []);
    for (const { name, runway, operation, time, target, deviation } of landings) {
      body.append(row("td", [name, ...ifMixed(operation), runwayName(runway), moment(time), moment(target), String(Number(lasting(deviation).toFixed(2)))]));
    }
    const head = row("th", ["Aircraft", ...ifMixed("Operation"), "Runway", ...times, withUnit("Deviation")]);
    byId("landings").replaceChildren(element("thead", {}, head), body);
  }

  function drawTimeline(landings) {
    const named = landings.length <= Math.min(MOST_NAMED, (byId("timeline").clientWidth - 60) / 11);
    landings.forEach((landing, i) => (landing.place = i + 1));
    const windows = {
      name: "Window",
      mode: "lines",
      x: landings.flatMap(({ place }) => [place, place, null]),
      y: landings.flatMap(({ window }) => [...window.map(lasting), null]),
      line: { color: "#e2e2e2", width: named ? 5 : 1 },
      hoverinfo: "skip",
    };
    const runways = [...new Set(landings.map(({ runway }) => runway))].sort((a, b) => a - b);
    const traces = runways.map((runway) => {
      const own = landings.filter((landing) => landing.runway === runway);
      return {
        name: literal(`Runway ${runwayName(runway)}`),
        mode: "markers",
        x: own.map(({ place }) => place),
        y: own.map(({ deviation }) => lasting(deviation)),
        marker: { color: RUNWAY_COLOURS[(runway - 1) % RUNWAY_COLOURS.length], size: named ? 8 : 4 },
        hoverinfo: "text",
        text: own.map((l) => `${literal(l.name)}<br>${l.operation === "departure" ? "departs" : "lands"} ${moment(l.time)}<br>target ${moment(l.target)}`),
      };
    });
    const low = landings.reduce((least, { deviation }) => Math.min(least, deviation), 0);
    const high = landings.reduce((most, { deviation }) => Math.max(most, deviation), 0);
    const margin = 0.25 * (high - low) || 1;
    const names = { tickvals: landings.map((l) => l.place), ticktext: landings.map((l) => literal(l.name)) };
    const layout = {
      xaxis: { title: { text: "Aircraft, in landing order", standoff: 6 }, showgrid: false, zeroline: false, automargin: true, ...(named && names) },
      yaxis: { title: { text: withUnit("Landing time − target") }, range: [low - margin, high + margin].map(lasting), automargin: true },
      margin: { l: 50, r: 10, t: 40, b: 40 },
    };
    return Plotly.react("timeline", [windows, ...traces], { ...LAYOUT, ...layout }, CONFIG);
  }

  byId("instance").onchange = showInstance;
  showInstance();
})();
