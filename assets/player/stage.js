// The plots of a scene, each in its slot, and their tools.

import { button, element, iconButton } from "./dom.js";
import { watchPointer, zoomPlot } from "./gestures.js";
import { Tip } from "./hover.js";
import { Plot } from "./plot.js";

/** Each slot's class, in the order of the page. In the last two, every panel has a plot of its own. */
const SLOTS = { main: "main", closeup: "closeup", detail: "detail", gauge: "gauge", strip: "chart", below: "below" };
const ENLARGE = "M9 2h5v5l-1.8-1.8-2.7 2.7-1.4-1.4 2.7-2.7zM7 14H2V9l1.8 1.8 2.7-2.7 1.4 1.4-2.7 2.7z";

export class Stage {
  /** @param {import("./player.js").Player} player @param {HTMLElement} pictures @param {HTMLElement} charts */
  constructor(player, pictures, charts) {
    this.player = player;
    this.tabs = element("div", "tabs", pictures);
    const [aside, strip] = [element("div", "aside", pictures), element("div", "strip", pictures)];
    this.places = { main: pictures, aside, strip, below: charts };
    /** @type {Map<string, Plot>} */
    this.plots = new Map();
    /** The plot that fills the room of all the pictures, if any. */
    this.enlarged = null;
    this.tip = new Tip(player);
    const plotOf = (node) => [...this.plots.values()].find((plot) => plot.node === node);
    this.resizes = new ResizeObserver(() => {
      this.measure(player.zoom);
      if (player.scene) this.paint(player.look());
    });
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
    for (const slot in SLOTS) {
      for (const panel of scene.panels.filter((each) => each.slot === slot)) {
        const key = slot === "below" || slot === "strip" ? `${slot} ${panel.id}` : slot;
        groups.set(key, [...(groups.get(key) ?? []), panel]);
      }
    }
    for (const [key, plot] of this.plots) {
      // A part has no charts below. The last run's stay, hidden, so that the page keeps its height.
      if (scene.part && plot.slot === "below") groups.set(key, plot.panels);
      if (groups.has(key)) continue;
      this.resizes.unobserve(plot.node);
      this.sights.unobserve(plot.node);
      plot.node.remove();
      if (plot === this.enlarged) this.enlarged = null;
    }
    this.plots = new Map([...groups].map(([key, panels]) => [key, this.plots.get(key) ?? this.newPlot(panels)]));
    this.tabs.replaceChildren();
    for (const [key, plot] of this.plots) {
      plot.show(groups.get(key));
      plot.picks = Boolean(this.player.host.onPick);
      plot.node.classList.toggle(
        "ss-square",
        plot.panels.some((panel) => panel.equal),
      );
      if (plot.slot !== "below" && plot.slot !== "gauge") plot.tab = button(this.tabs, "", "", () => this.choose(plot));
    }
    this.choice = null;
    this.arrange();
    const main = this.plots.get("main");
    if (!main) return;
    if (!sameWorld) main.bounds = null;
    this.mapTools.hidden = main.panels[0].x_log || main.panels[0].y_log;
    this.surfaceButton.hidden = !main.panels[0].layers.some((layer) => layer.kind === "field" && layer.style.relief);
    if (this.surfaceButton.hidden && main.angles) this.toggleSurface();
    this.centreButton.hidden = !(this.player.host.onCentre && main.panels[0].movable);
  }

  newPlot(panels) {
    const plot = new Plot(SLOTS[panels[0].slot], panels);
    watchPointer(plot, this.player);
    this.resizes.observe(plot.node);
    this.sights.observe(plot.node);
    plot.tools = element("div", "tools", plot.node);
    if (plot.slot === "main") {
      const tools = (this.mapTools = element("div", "group", plot.tools));
      this.centreButton = button(tools, "Centre here", "Put the plane through this step", () =>
        this.player.host.onCentre(this.player.step),
      );
      button(tools, "+", "Zoom in", () => this.zoom(1 / 1.6), "+");
      button(tools, "−", "Zoom out", () => this.zoom(1.6), "−");
      button(tools, "Fit", "Fit the whole map", () => this.zoom(0), "0");
      this.surfaceButton = button(tools, "3-D", "3-D surface", () => this.toggleSurface(), "3");
      this.surfaceButton.setAttribute("aria-pressed", "false");
    }
    plot.enlargeButton = iconButton(plot.tools, ENLARGE, "Enlarge", () => this.enlarge(plot));
    plot.enlargeButton.classList.add("ss-enlarge");
    return plot;
  }

  /** Put each plot in its place. */
  arrange() {
    const { main, aside, strip, below } = this.places;
    const focused = main.getRootNode().activeElement;
    for (const plot of this.plots.values()) {
      const large = plot === this.enlarged;
      if (large || plot.slot === "main") this.tabs.after(plot.node);
      else (this.places[plot.slot] ?? aside).append(plot.node);
      plot.node.classList.toggle("ss-enlarged", large);
      plot.enlargeButton.setAttribute("aria-pressed", large);
    }
    if (this.player.root.contains(focused)) focused.focus({ preventScroll: true });
    Object.assign(main.dataset, {
      enlarged: Boolean(this.enlarged),
      aside: aside.children.length,
      strip: strip.children.length,
    });
    const charts = below.children.length;
    below.style.setProperty("--ss-columns", charts <= 4 ? charts : charts <= 6 || charts === 9 ? 3 : 4);
  }

  /** Give a plot the room of all the pictures, or take it back. The words and the controls stay. */
  enlarge(plot) {
    this.enlarged = plot === this.enlarged ? null : plot;
    this.tip.pointAt(null);
    this.arrange();
    this.places.main.scrollIntoView({ block: "nearest" });
    this.measure(this.player.zoom);
    this.player.paint();
  }

  /** Where there is room for one plot only, show this one until the next step. */
  choose(plot) {
    this.choice = { plot, step: this.player.look().step };
    this.player.paint();
  }

  /** The plot that a step's sentence is about, unless the user has chosen another. */
  chosenAt(step) {
    if (this.choice?.step === step) return this.choice.plot;
    const id = this.player.scene.panels[this.player.scene.subjects[step]]?.id;
    const tabbed = [...this.plots.values()].filter((plot) => plot.tab);
    return tabbed.find((plot) => plot.panelAt(step).id === id) ?? tabbed[0];
  }

  markChosen(chosen, step) {
    for (const plot of [...this.plots.values()].filter((each) => each.tab)) {
      const { title, id } = plot.panelAt(step);
      plot.node.classList.toggle("ss-chosen", plot === chosen);
      plot.tab.setAttribute("aria-pressed", plot === chosen);
      if (plot.tab.title !== (title || id)) plot.tab.textContent = plot.tab.title = plot.tab.ariaLabel = title || id;
    }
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
    this.single = this.player.root.classList.contains("ss-single");
    for (const plot of this.plots.values()) {
      plot.size = [plot.node.clientWidth, plot.node.clientHeight];
      plot.toolsWidth = plot.tools.offsetWidth / zoom + 4;
    }
  }

  /** @param {import("./plot.js").Look} look */
  paint(look) {
    const close = this.plots.get("closeup");
    const main = this.plots.get("main");
    const only = this.enlarged ?? (this.single ? this.chosenAt(look.step) : null);
    if (this.single) this.markChosen(only, look.step);
    const others = [...this.plots.values()].filter((plot) => plot !== main);
    for (const plot of main ? [...others, main] : others) {
      const covered = only && plot !== only && plot.slot !== "below" && plot.slot !== "gauge";
      const outdated = plot.slot === "below" && this.player.scene.part;
      plot.stale = !((plot.inSight && !covered && !outdated) || plot === close);
      const inset = plot === main && close?.panel?.source ? close.frame : undefined;
      if (!plot.stale) plot.paint(look, inset);
    }
    this.tip.update();
  }

  destroy() {
    this.resizes.disconnect();
    this.sights.disconnect();
  }
}
