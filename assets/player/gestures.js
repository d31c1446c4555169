// What the pointer does on a plot: pick a point, drag the handle, pan, zoom, and turn the surface.

import { clamp, inFrame } from "./frame.js";
import { viewAt } from "./scene.js";

/** Zoom a plot by `factor` about a point, which is its middle if left out. */
export function zoomPlot(plot, factor, about) {
  const [x0, x1, y0, y1] = plot.frame.bounds;
  const [x, y] = about ?? [(x0 + x1) / 2, (y0 + y1) / 2];
  const home = viewAt(plot.panel, 0).bounds;
  const width = (x1 - x0) * factor;
  if (factor > 1 ? width > 20 * (home[1] - home[0]) : width < 1e-12 * Math.max(Math.abs(x), Math.abs(y), 1e-200))
    return;
  plot.bounds = plot.frame.bounds.map((edge, i) => (i < 2 ? x + (edge - x) * factor : y + (edge - y) * factor));
}

/** @param {import("./plot.js").Plot} plot @param {import("./player.js").Player} player */
export function watchPointer(plot, player) {
  const { canvas } = plot;
  const place = (event) => {
    const { left, top } = canvas.getBoundingClientRect();
    return [(event.clientX - left) / player.zoom, (event.clientY - top) / player.zoom];
  };
  const picks = () => plot.picks && plot.panel.pick && !plot.angles;
  const movable = () => plot.panel.slot === "main" && !plot.frame.xLog && !plot.frame.yLog;
  const onHandle = ([x, y]) => {
    const { handle } = plot.panel;
    return picks() && handle && Math.hypot(plot.frame.X(handle[0]) - x, plot.frame.Y(0, handle[1]) - y) < 12;
  };
  const enlarges = () => !player.stage.single || plot.slot === "below" || plot === player.stage.enlarged;
  // Where a tap enlarges nothing, it stands in for pointing.
  const enlarge = () => (enlarges() ? player.stage.enlarge(plot) : player.stage.tip.pointAt(plot, drag.from));
  let drag = null;

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button || !plot.frame) return;
    const from = place(event);
    drag = {
      from,
      frame: plot.frame,
      angles: plot.angles,
      handle: onHandle(from),
      inside: inFrame(plot.frame, ...from),
    };
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!plot.frame) return;
    const here = place(event);
    player.stage.tip.pointAt(drag ? null : plot, here);
    if (!drag) {
      canvas.style.cursor =
        onHandle(here) || plot.angles
          ? "grab"
          : picks() && inFrame(plot.frame, ...here)
            ? "crosshair"
            : enlarges() && plot !== player.stage.enlarged
              ? "zoom-in"
              : "";
      return;
    }
    const [dx, dy] = [here[0] - drag.from[0], here[1] - drag.from[1]];
    drag.moved ||= Math.hypot(dx, dy) > 4;
    if (!drag.moved || !drag.inside) return;
    if (drag.handle) plot.dragged = here;
    else if (drag.angles) plot.angles = [drag.angles[0] + dx / 90, clamp(drag.angles[1] + dy / 120, 0.05, 1.55)];
    else if (movable())
      plot.bounds = drag.frame.bounds.map(
        (edge, i) => edge + (i < 2 ? -dx / drag.frame.xScale : dy / drag.frame.yScale),
      );
    player.paintSoon();
  });
  canvas.addEventListener("pointerup", (event) => {
    if (drag && !drag.inside) {
      if (!drag.moved) enlarge();
    } else if (drag && (drag.handle ? drag.moved : !drag.moved)) {
      const { frame, panel } = plot;
      const [x, y] = frame.invert(...place(event));
      if (picks()) {
        plot.dragged = panel.handle ? place(event) : null;
        // No more digits than a pixel can tell.
        const rounded = (value, scale, log) =>
          Number(log ? value.toPrecision(3) : value.toFixed(clamp(Math.ceil(Math.log10(scale)), 0, 100)));
        player.host.onPick(panel.id, rounded(x, frame.xScale, frame.xLog), rounded(y, frame.yScale, frame.yLog));
        player.paintSoon();
      } else if (panel.whole_x && plot === player.stage.enlarged) player.goToGroup(Math.round(x));
      else enlarge();
    }
    drag = null;
  });
  canvas.addEventListener("pointerleave", (event) => event.pointerType === "touch" || player.stage.tip.pointAt(null));
  canvas.addEventListener("pointercancel", () => (drag = plot.dragged = null));
  canvas.addEventListener(
    "wheel",
    (event) => {
      // The wheel scrolls the page, unless the player has the focus or the user pinches.
      if (!plot.frame || !movable() || !(event.ctrlKey || player.root.matches(":focus-within"))) return;
      event.preventDefault();
      zoomPlot(
        plot,
        Math.exp(clamp(event.deltaY, -120, 120) / 400),
        plot.angles ? undefined : plot.frame.invert(...place(event)),
      );
      player.paintSoon();
    },
    { passive: false },
  );
}
