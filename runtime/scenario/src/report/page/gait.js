// The gait chart: for each foot a row, and in it a bar for each run while the foot is down.
"use strict";

class GaitChart {
  static LABELS = 54;
  static ROW = 20;

  constructor(container, runs, lead, timeline) {
    Object.assign(this, {
      runs,
      lead,
      timeline,
      canvas: element("canvas", { role: "img", ariaLabel: "Gait chart" }),
    });
    const over = element("div", {});
    over.style.cssText = `position: absolute; inset: 0 0 0 ${GaitChart.LABELS}px`;
    container.replaceChildren(this.canvas, over);
    this.cursor = timeline.attach(over);
    this.resizer = new ResizeObserver(() => this.zoom());
    this.resizer.observe(container);
  }

  /** Draws the timeline's window. */
  zoom() {
    const { runs, canvas } = this;
    const row = Math.max(GaitChart.ROW, 6 * runs.length + 4);
    const names = [...this.lead.legNames, "relaxed"];
    const context = freshContext(canvas, canvas.clientWidth, row * names.length);
    const thickness = (row - 4) / runs.length;
    names.forEach((name, leg) => {
      context.fillStyle = SOFT;
      context.fillText(name, 0, (leg + 0.5) * row, GaitChart.LABELS - 6);
      context.fillStyle = GRID;
      context.fillRect(GaitChart.LABELS, leg * row + 2, canvas.clientWidth, row - 4);
      runs.forEach((run, index) => {
        const top = leg * row + 2 + index * thickness;
        const bars = (signal, color, y, height) =>
          this.bars(context, run, signal, color, y, height);
        const color = runs.length > 1 ? run.color : (LEG_COLORS[leg] ?? LIMIT);
        if (leg === names.length - 1) return bars(run.signal("relaxed"), color, top, thickness);
        bars(run.signal("touching", leg), color, top, thickness);
        if (runs.length === 1) bars(run.signal("stance", leg), "#14212e", top + thickness - 2, 2);
      });
    });
  }

  /** Paints each column of pixels: solid where a flag is set throughout, pale where in part. */
  bars(context, run, flags, color, top, height) {
    const [from, to] = this.timeline.window;
    const width = this.canvas.clientWidth - GaitChart.LABELS;
    context.fillStyle = color;
    for (let x = 0; x < width; x++) {
      let [first, last] = [x, x + 1].map((edge) =>
        Math.floor((from + ((to - from) * edge) / width) / run.spacing),
      );
      // In a thinned run only a whole pair of values tells what happened.
      if (run.thinned) [first, last] = [first & ~1, last | 1];
      const values = flags.slice(first, last + 1);
      if (!values.some(Boolean)) continue;
      context.globalAlpha = values.every(Boolean) ? 1 : 0.5;
      context.fillRect(GaitChart.LABELS + x, top, 1, height);
    }
    context.globalAlpha = 1;
  }

  show() {}

  destroy() {
    this.resizer.disconnect();
  }
}
