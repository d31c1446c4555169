// The plots of a scene, each in its slot, and the tools of the main one.

import { button, element } from "./dom.js";
import { watchPointer, zoomPlot } from "./gestures.js";
import { Plot } from "./plot.js";

export class Stage {
  /** @param {import("./player.js").Player} player @param {Record<string, HTMLElement>} places */
  constructor(player, places) {
    this.player = player;
    this.places = places;
    /** @type {Map<string, Plot>} */
    this.plots = new Map();
    const plotOf = (node) => [...this.plots.values()].find((plot) => plot.node === node);
    this.resizes = new ResizeObserver(() => player.layOut());
    // A plot that is scrolled out of sight is painted when it comes back.
    this.sights = new IntersectionObserver((entries) => {
      for (const { target, isIntersecting } of entries) {
        const plot = plotOf(target);
        if (plot) plot.inSight = isIntersecting;
        if (plot?.stale && isIntersecting) player.paintSoon();
      }
    });
  }

  /** @param {import("./scene.js").Scene} scene */
  show(scene, sameWorld) {
    const groups = new Map();
    for (const panel of scene.panels) {
      const key = panel.slot === "below" ? `below ${panel.id}` : panel.slot;
      groups.set(key, [...(groups.get(key) ?? []), panel]);
    }
    for (const [key, plot] of this.plots) {
      if (groups.has(key)) continue;
      this.resizes.unobserve(plot.node);
      this.sights.unobserve(plot.node);
      plot.node.remove();
      this.plots.delete(key);
    }
    for (const [key, panels] of groups) {
      const { slot } = panels[0];
      const plot = this.plots.get(key) ?? this.addPlot(key, slot, panels);
      plot.show(panels);
      plot.picks = Boolean(this.player.host.onPick);
      plot.node.classList.toggle(
        "ss-square",
        panels.some((panel) => panel.equal),
      );
      if (slot === "below") this.places.below.append(plot.node);
    }
    const charts = this.places.below.children.length;
    this.places.below.style.setProperty("--ss-columns", charts <= 4 ? charts : charts <= 6 || charts === 9 ? 3 : 4);
    this.places.aside.hidden = !this.places.aside.children.length;
    const main = this.plots.get("main");
    if (!main) return;
    if (!sameWorld) main.bounds = null;
    this.tools.hidden = main.panels[0].x_log || main.panels[0].y_log;
    this.surfaceButton.hidden = !main.panels[0].layers.some((layer) => layer.kind === "field" && layer.style.relief);
    if (this.surfaceButton.hidden && main.angles) this.toggleSurface();
    this.centreButton.hidden = !(this.player.host.onCentre && main.panels[0].movable);
  }

  addPlot(key, slot, panels) {
    const plot = new Plot(this.places[slot] ?? this.places.aside, slot, panels);
    this.plots.set(key, plot);
    watchPointer(plot, this.player);
    this.resizes.observe(plot.node);
    this.sights.observe(plot.node);
    if (slot === "main") {
      const tools = (this.tools = element("div", "tools", plot.node));
      this.centreButton = button(tools, "Centre here", "Put the plane through this step", () =>
        this.player.host.onCentre(this.player.step),
      );
      button(tools, "+", "Zoom in", () => this.zoom(1 / 1.6), "+");
      button(tools, "−", "Zoom out", () => this.zoom(1.6), "−");
      button(tools, "Fit", "Show the whole map", () => this.zoom(0), "0");
      this.surfaceButton = button(tools, "3-D", "3-D surface", () => this.toggleSurface(), "3");
      this.surfaceButton.setAttribute("aria-pressed", "false");
    }
    return plot;
  }

  /** A factor of 0 goes back to the scene's own window. */
  zoom(factor) {
    const main = this.plots.get("main");
    if (!main?.frame || main.frame.xLog || main.frame.yLog) return;
    if (factor) {
      const close = this.plots.get("closeup");
      const [x0, x1, y0, y1] = (close?.panel?.source && factor < 1 ? close : main).frame.bounds;
      zoomPlot(main, factor, [(x0 + x1) / 2, (y0 + y1) / 2]);
    } else main.bounds = null;
    this.player.paint();
  }

  toggleSurface() {
    const main = this.plots.get("main");
    if (!main || (this.surfaceButton.hidden && !main.angles)) return;
    main.angles = main.angles ? null : [-0.35, 0.95];
    this.surfaceButton.setAttribute("aria-pressed", String(Boolean(main.angles)));
    this.player.paintSoon();
  }

  measure(zoom) {
    for (const plot of this.plots.values()) plot.size = [plot.node.clientWidth, plot.node.clientHeight];
    if (this.plots.has("main")) this.plots.get("main").toolsWidth = this.tools.offsetWidth / zoom + 4;
  }

  /** `canvasFor` gives another canvas to paint a plot on. @param {import("./plot.js").Look} look */
  paint(look, canvasFor) {
    const close = this.plots.get("closeup");
    const main = this.plots.get("main");
    const others = [...this.plots.values()].filter((plot) => plot !== main);
    for (const plot of main ? [...others, main] : others) {
      plot.stale = !(plot.inSight || plot === close || canvasFor);
      const inset = plot === main && close?.panel?.source ? close.frame : undefined;
      if (!plot.stale) plot.paint(look, inset, canvasFor?.(plot));
    }
  }

  destroy() {
    this.resizes.disconnect();
    this.sights.disconnect();
  }
}
