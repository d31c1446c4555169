// One canvas that shows a panel at a step.

import {
  LINE_HEIGHT,
  legendPlaces,
  paintAxes,
  paintColourScale,
  paintInset,
  paintLegend,
  smallText,
  wrapText,
} from "./axes.js";
import { element, freshContext } from "./dom.js";
import { Frame, inFrame } from "./frame.js";
import { paintLayers } from "./marks.js";
import { marksAt, sameItems, viewAt } from "./scene.js";
import { paintSurface } from "./surface.js";

/** @typedef {{step: number, theme: import("./theme.js").Theme, zoom: number, future: boolean, density: number}} Look */

export class Plot {
  /** @param {import("./scene.js").Panel[]} panels Those that take turns in this place. */
  constructor(className, panels) {
    this.slot = panels[0].slot;
    this.node = element("div", `plot ${className}`);
    this.canvas = element("canvas", "", this.node);
    this.canvas.setAttribute("role", "img");
    /** The user's own window, once they have zoomed or panned. */
    this.bounds = null;
    /** The turn and tilt of the 3-D view, while it is on. */
    this.angles = null;
    /** Where the handle is being dragged to, on the canvas. */
    this.dragged = null;
    /** Painters of marks that are not the scene's, called with the pen and the panel. With any, every paint is made. */
    this.overlays = [];
    this.size = [0, 0];
    this.toolsWidth = 0;
    this.inSight = true;
    this.show(panels);
  }

  show(panels) {
    this.panels = panels;
    this.cache = new Map();
    this.dragged = null;
    /** What each part of the canvas was last painted from. */
    this.painted = {};
  }

  /** A plot of the same view that is not on the page, and has no tools or hints. */
  copy(size, panels = this.panels) {
    return Object.assign(new Plot("", panels), { size, bounds: this.bounds, angles: this.angles, clean: true });
  }

  /** Whether a part has to be painted again, since what it is made from has changed. */
  changed(part, ...sources) {
    if (sameItems(sources, this.painted[part])) return false;
    this.painted[part] = sources;
    return true;
  }

  panelAt(step) {
    const since = (panel) => (panel.views[0] > step ? -9 - panel.views[0] : viewAt(panel, step).since);
    return this.panels.reduce((best, panel) => (since(panel) >= since(best) ? panel : best));
  }

  /**
   * Bring the canvas up to date. Most steps change only some plots, and only inside their frames.
   * @param {Look} look @param {Frame} [inset] Another plot's view of the same marks, to be outlined.
   * @param {CanvasRenderingContext2D} [target] What to draw on, if not the canvas.
   */
  paint(look, inset, target) {
    const { step, theme, zoom, future } = look;
    const [width, height] = this.size.map((length) => length / zoom);
    if (width < 60 || height < 25) return;
    const panel = (this.panel = this.panelAt(step));
    const density = zoom * look.density;
    const bounds = this.bounds ?? viewAt(panel, step).bounds;
    const notes = panel.layers.find((layer) => layer.kind === "note");
    const note = notes?.texts[marksAt(notes, step).at(-1)] ?? (this.picks ? panel.pick : "");
    const waiting = ["detail", "closeup"].includes(panel.slot) && !panel.equal && panel.views[0] > step;
    const paper = [width, height, density, theme.paper, theme.font, this.toolsWidth];
    const anew = this.changed("around", panel, note, waiting, Boolean(this.angles), ...paper, ...bounds);
    const marks = panel.layers.map((layer) => marksAt(layer, step));
    const overlaid = this.overlays.length > 0 && {};
    if (!this.changed("inside", future, inset?.key, this.angles, this.dragged, overlaid, ...marks) && !anew) return;
    const context = target ?? (anew ? freshContext(this.canvas, width, height, density) : this.canvas.getContext("2d"));
    if (anew) {
      this.name(panel);
      this.frame = new Frame(this.paintHeading(context, theme, panel, note, width, height), bounds, panel);
      this.frame.pins = !panel.equal && panel.slot !== "main";
      this.painted.legend = null;
    }
    const { frame } = this;
    const pen = { context, frame, theme, density, step, cache: this.cache, future, labels: [], settled: !anew };
    const listed = this.paintInside(pen, inset);
    if (anew && pen.frame.flat) paintAxes(context, theme, frame, waiting ? { axes: "none" } : panel);
    else if (anew) {
      smallText(context, theme);
      context.fillText(
        `Heights are on a log scale.${this.clean ? "" : " Drag to turn."}`,
        frame.left,
        frame.bottom + 9,
      );
    }
    if (pen.frame.flat && !waiting) paintInset(context, theme, frame, panel);
    if (!(pen.scale || panel.legend) || !this.changed("legend", pen.scale, ...listed)) return;
    const below = frame.bottom + (panel.axes === "scale" ? 2 : 16);
    if (!anew) context.clearRect(0, below, width + 1, height);
    if (pen.scale) paintColourScale(context, theme, pen.scale, 4, below);
    else paintLegend(context, theme, listed, 2, below, width - 4);
  }

  name({ id, title }) {
    if (this.canvas.dataset.panel === id && this.canvas.ariaLabel === (title || id)) return;
    this.canvas.dataset.panel = id;
    this.canvas.setAttribute("aria-label", title || id);
    this.enlargeButton?.setAttribute("aria-label", `Enlarge: ${title || id}`);
  }

  /** The marks. Returns the layers for the legend. @param {import("./marks.js").Pen} pen */
  paintInside(pen, inset) {
    const { context, frame } = pen;
    const { panel } = this;
    // On whole pixels, so that what is painted again leaves no seam.
    const [left, top, right, bottom] = [frame.left, frame.top, frame.right, frame.bottom].map(
      (edge) => Math.round(edge * pen.density) / pen.density,
    );
    if (pen.settled) context.clearRect(left, top, right - left, bottom - top);
    context.save();
    context.beginPath();
    context.rect(left, top, right - left, bottom - top);
    context.clip();
    context.globalAlpha = 1;
    pen.frame = this.seenFrame = (this.angles && paintSurface(pen, panel, this.angles)) || frame;
    const listed = paintLayers(pen, this.layersOnShow(pen.future));
    for (const overlay of this.overlays) overlay(pen, panel);
    if (pen.frame.flat) this.paintPointers(pen, inset);
    context.restore();
    return listed;
  }

  /** In predict mode a heat map would show the iterations to come. */
  layersOnShow(future) {
    const { layers, whole_x } = this.panel;
    return future || !whole_x ? layers : layers.filter((layer) => layer.kind !== "cells");
  }

  /** The title and the note. Returns the box that is left for the plot. */
  paintHeading(context, theme, panel, note, width, height) {
    let top = 2;
    if (panel.title) {
      smallText(context, theme, "left", "ink");
      context.font = `600 12px ${theme.font}`;
      context.fillText(panel.title, 2, 9, width - 4 - this.toolsWidth);
      top = 19;
    }
    const used = panel.title ? context.measureText(panel.title).width + 10 : 2;
    smallText(context, theme);
    if (note && panel.title && used + context.measureText(note).width < width - this.toolsWidth)
      context.fillText(note, used, 9.5);
    else {
      for (const line of wrapText(context, note, width - 4).slice(0, 3)) {
        context.fillText(line, 2, top + 6);
        top += LINE_HEIGHT - 1;
      }
      top += note ? 2 : 0;
    }
    const left = panel.axes !== "both" ? 2 : panel.y_names.length ? 60 : panel.equal ? 30 : 40;
    const bottom = height - (panel.axes === "scale" ? 2 : 17) - LINE_HEIGHT * this.legendRows(context, panel, width);
    return { left, right: Math.floor(width - 3), top, bottom: Math.floor(Math.max(bottom, top + 8)) };
  }

  /** Room for the legend. It is the same at every step, so that the plot never jumps. */
  legendRows(context, panel, width) {
    if (panel.layers.some((layer) => layer.kind === "cells" && !layer.numbers[9])) return 1;
    const key = `${panel.id} ${width}`;
    if (panel.legend && !this.cache.has(key)) {
      const labelled = panel.layers.filter((layer) => layer.style.label);
      const steps = labelled.flatMap(({ starts }) => [0, starts.length >> 1, starts.length - 1].map((i) => starts[i]));
      const rows = [...new Set(steps)].map((step) => {
        const labels = labelled
          .filter((layer) => layer.style.ghost || marksAt(layer, step).length)
          .map((layer) => layer.style.label);
        return (legendPlaces(context, [...new Set(labels)], width - 4).at(-1)?.[1] ?? -1) + 1;
      });
      this.cache.set(key, Math.max(0, ...rows));
    }
    return this.cache.get(key) ?? 0;
  }

  /** The outline of the close-up, and the handle while it is dragged. */
  paintPointers({ context, frame, theme }, inset) {
    Object.assign(context, { strokeStyle: theme.ink, lineWidth: 1, globalAlpha: 0.55 }).setLineDash([3, 2]);
    if (inset) {
      const [x0, x1, y0, y1] = inset.bounds;
      const [x, y] = [frame.X((x0 + x1) / 2), frame.Y(0, (y0 + y1) / 2)];
      const [w, h] = [(x1 - x0) * frame.xScale, (y1 - y0) * frame.yScale].map((length) => Math.max(length, 22));
      if (inFrame(frame, x, y) && w < frame.width && !(frame.stretched && h > frame.height))
        context.strokeRect(x - w / 2, y - h / 2, w, h);
    }
    if (this.dragged) {
      Object.assign(context, { lineWidth: 2, globalAlpha: 1 }).setLineDash([]);
      context.strokeRect(this.dragged[0] - 5, this.dragged[1] - 5, 10, 10);
    }
  }
}
