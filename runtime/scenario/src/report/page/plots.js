// The paper's plots. One run is coloured by leg, and overlaid runs by run.
"use strict";

const [SOFT, GRID, LIMIT] = ["#566575", "#edf0f4", "#c62f3e"];

/** Title, unit, scale and digits of what a pilot estimates, in the order of ../piloting.rs. */
const ESTIMATED = [
  ["Forward speed", "m/s", 1, 2],
  ["Leftward speed", "m/s", 1, 2],
  ["Upward speed", "m/s", 1, 2],
  ["Height over the deck", "m", 1, 3],
  ["Roll from level", "°", DEGREES, 1],
  ["Pitch from level", "°", DEGREES, 1],
  ["Roll from the deck", "°", DEGREES, 1],
  ["Pitch from the deck", "°", DEGREES, 1],
  ["Apparent g, forward", "m/s²", 1, 2],
  ["Apparent g, leftward", "m/s²", 1, 2],
  ["Apparent g, upward", "m/s²", 1, 2],
];

/** The friction coefficients of a run's surface and its patches. */
const frictions = ({ setup }) => [setup, ...(setup.patches ?? [])].map((part) => part.friction);

/** What to plot, as sections of panels. A panel's `lines` and `limits` take a run. */
function sections(lead, legs) {
  const eachLeg =
    (signal, index = (leg) => leg) =>
    () =>
      legs.map((leg) => ({ signal, index: index(leg), color: LEG_COLORS[leg] }));
  const torque = (joint) => ({
    title: jointKind(lead, joint),
    unit: "N·m",
    digits: 1,
    lines: eachLeg("torque", (leg) => 3 * leg + joint),
    limits: (run) =>
      legs.flatMap((leg) => run.setup.legs[leg].torque_limits[joint] ?? []).flatMap((x) => [-x, x]),
  });
  const force = (title, axis) => ({ title, unit: "N", digits: 1, lines: eachLeg(`force_${axis}`) });
  const ratio = (title, index) => ({
    title,
    digits: 2,
    span: [0, 0],
    lines: () => [
      { signal: "ratio", index, color: LEG_COLORS[index] },
      { signal: "planned_ratio", index, dashed: true },
    ],
    limits: frictions,
  });
  const tracked = (signal, unit, scale, digits) => (title, index) => ({
    ...{ title, unit, scale, digits },
    lines: () => [
      { signal, index },
      { signal: `reference_${signal}`, index, dashed: true },
    ],
  });
  const position = ["x", "y", "z"].map(tracked("position", "m", 1, 3));
  const attitude = ["Roll", "Pitch", "Yaw"].map(tracked("attitude", "°", DEGREES, 2));
  const single = (title, signal, unit, scale, digits) => ({
    title,
    unit,
    scale,
    digits,
    lines: () => [{ signal }],
  });
  const estimated = ([title, unit, scale, digits], index) => ({
    ...{ title, unit, scale, digits },
    lines: (run) => [
      ...(run.estimated ? [] : [{ signal: "true", index }]),
      { signal: "estimated", index, dashed: true },
    ],
  });
  const piloting = {
    title: lead.estimated ? "Estimate" : "Estimate against truth",
    note: "In the base's frame; speeds are over the deck. Dashed: the estimate.",
    pairs: true,
    panels: [
      ...ESTIMATED.map(estimated),
      { ...single("Friction counted on", "assumed_friction", "", 1, 2), limits: frictions },
      single("Estimated payload", "payload", "kg", 1, 2),
    ],
  };
  return [
    ...(lead.signal("estimated") ? [piloting] : []),
    { title: "Joint torques", note: "Commanded. Red: the limits.", panels: [0, 1, 2].map(torque) },
    {
      title: "Ground forces",
      note: `${lead.estimated ? "Planned" : "Simulated, impacts included"}, in the surface's frame.`,
      panels: [force("Normal", "z"), force("Along x", "x"), force("Along y", "y")],
    },
    {
      title: "Friction ratios",
      note: "Tangential over normal force. Dashed: as planned. Red: μ.",
      pairs: true,
      panels: lead.legNames.map(ratio),
    },
    {
      title: "Base against reference",
      note: "In the world's frame. Dashed: the reference.",
      pairs: true,
      panels: position.flatMap((panel, axis) => [panel, attitude[axis]]),
    },
    {
      title: "Disturbance and response",
      note: lead.estimated ? "A robot measures neither push nor slip." : "",
      panels: [
        { ...single("Push", "push", "N", 1, 1), span: [0, 1] },
        single("Lateral deviation", "lateral_deviation", "mm", 1e3, 1),
        { ...single("Longest slip in the present stances", "slip", "mm", 1e3, 2), span: [0, 0.1] },
      ],
    },
  ];
}

/** What the legs' names for a joint have in common, such as "Thigh". */
function jointKind(run, joint) {
  const [first, ...others] = run.setup.legs.map((leg) => leg.joint_names[joint].split(/[_ -]/));
  const shared = first.filter(
    (word) => !/^joint$/i.test(word) && others.every((words) => words.includes(word)),
  );
  return shared.join(" ").replace(/^./, (letter) => letter.toUpperCase()) || `Joint ${joint + 1}`;
}

/** Draws limits across a plot, and a line at each fall. */
function annotate(plot, limits, runs) {
  const { ctx: context, bbox } = plot;
  context.save();
  context.beginPath();
  context.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  context.clip();
  context.beginPath();
  Object.assign(context, { strokeStyle: LIMIT, lineWidth: devicePixelRatio });
  context.setLineDash([]);
  for (const limit of limits) {
    const y = Math.round(plot.valToPos(limit, "y", true));
    context.moveTo(bbox.left, y);
    context.lineTo(bbox.left + bbox.width, y);
  }
  context.stroke();
  for (const run of runs.filter(({ verdict }) => verdict.outcome === "fell")) {
    context.fillStyle = `${runs.length > 1 ? run.color : LIMIT}66`;
    context.fillRect(
      plot.valToPos(run.duration, "x", true) - devicePixelRatio,
      bbox.top,
      2 * devicePixelRatio,
      bbox.height,
    );
  }
  context.restore();
}

class Panel {
  constructor(spec, runs, timeline) {
    const { title, unit, scale = 1, digits, span = [], limits = () => [] } = spec;
    const overlaid = runs.length > 1;
    this.digits = digits;
    const present = (run) => spec.lines(run).filter((line) => run.signal(line.signal, line.index));
    this.lines = runs.flatMap((run) =>
      present(run).map(({ signal, index, color = run.color, dashed }) => {
        const values = run
          .signal(signal, index)
          .map((value) => (value === null ? null : value * scale));
        const stroke = overlaid ? run.color : dashed ? "#14212e99" : color;
        const readout = element("span", { hidden: overlaid && Boolean(dashed) });
        readout.style.color = dashed ? SOFT : stroke;
        return { run, values, stroke, dashed, readout };
      }),
    );
    const heading = element("h3", {}, title, element("span", {}, unit ? ` (${unit})` : ""));
    const readouts = element(
      "div",
      { className: "readout" },
      ...this.lines.map((line) => line.readout),
    );
    this.node = element("figure", {}, element("figcaption", {}, heading, readouts));

    // The range holds the data and the limits, and is never narrower than the digits shown.
    const levels = [...new Set(runs.flatMap(limits))];
    const range = (_, min, max) => {
      const values = [min ?? 0, max ?? 0, ...span, ...levels];
      const [low, high] = [Math.min(...values), Math.max(...values)];
      const margin = Math.max(0.08 * (high - low), 5 * 10 ** -digits - (high - low) / 2);
      return [low - margin, high + margin];
    };
    const axis = {
      stroke: SOFT,
      font: `11px ${getComputedStyle(document.body).fontFamily}`,
      gap: 4,
      ticks: { show: false },
    };
    const labels = (suffix) => (_, ticks) =>
      ticks.map((tick) => `${+tick.toPrecision(8)}${suffix}`.replace("-", "−"));
    const grid = { stroke: GRID, width: 1 };
    const style = ({ stroke, dashed }) => ({
      stroke,
      width: dashed ? 1 : 1.5,
      dash: dashed ? [4, 4] : [],
      points: { show: false },
    });
    const options = {
      width: 300,
      height: 124,
      padding: [4, 16, 0, 0],
      legend: { show: false },
      scales: { x: { time: false, auto: false, range: () => timeline.window }, y: { range } },
      axes: [
        { ...axis, grid, size: 20, space: 56, values: labels(" s") },
        { ...axis, grid, size: 46, space: 22, values: labels("") },
      ],
      series: [{}, ...this.lines.map(style)],
      cursor: {
        x: false,
        y: false,
        points: { show: false },
        drag: { setScale: false, dist: 6 },
        bind: { dblclick: () => null },
      },
      hooks: {
        draw: [(plot) => annotate(plot, levels, runs)],
        setSelect: [
          (plot) => {
            const { left, width } = plot.select;
            if (width > 0)
              timeline.zoom(plot.posToVal(left, "x"), plot.posToVal(left + width, "x"));
            plot.setSelect({ width: 0, height: 0 }, false);
          },
        ],
      },
    };
    const tables = runs.map((run) => [
      run.times,
      ...this.lines.filter((line) => line.run === run).map((line) => line.values),
    ]);
    this.plot = new uPlot(options, overlaid ? uPlot.join(tables) : tables[0], this.node);
    this.cursor = timeline.attach(this.plot.over);
    this.resizer = new ResizeObserver(() =>
      this.plot.setSize({ width: this.node.clientWidth, height: options.height }),
    );
    this.resizer.observe(this.node);
    this.zoom(timeline.window);
  }

  zoom([min, max]) {
    this.plot.setScale("x", { min, max });
  }

  show(time) {
    for (const { run, values, readout } of this.lines) {
      readout.textContent = fixed(values[run.sampleAt(time)], this.digits);
    }
  }

  destroy() {
    this.resizer.disconnect();
    this.plot.destroy();
  }
}

/** Fills `container` with the plots of `legs` in `runs`, and returns their panels. */
function buildPlots(container, runs, lead, legs, timeline) {
  const all = [];
  const cards = sections(lead, legs).map(({ title, note, pairs, panels: specs }) => {
    const panels = specs.map((spec) => new Panel(spec, runs, timeline));
    all.push(...panels);
    const heading = [element("h2", {}, title), element("p", { className: "note" }, note)];
    return element(
      "section",
      { className: "card" },
      element("div", { className: "row spread" }, ...heading),
      element(
        "div",
        { className: pairs ? "grid pairs" : "grid" },
        ...panels.map((panel) => panel.node),
      ),
    );
  });
  container.replaceChildren(...cards);
  return all;
}
