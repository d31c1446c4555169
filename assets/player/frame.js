// From a panel's coordinates to the canvas, and cutting shapes down to it. In a deep close-up most of the path lies
// billions of pixels away, further than a canvas can draw.

export class Frame {
  /** @param {{left: number, right: number, top: number, bottom: number}} box @param {import("./scene.js").Panel} panel */
  constructor(box, bounds, panel) {
    Object.assign(this, box);
    [this.xLog, this.yLog] = [panel.x_log, panel.y_log];
    this.flat = true;
    this.width = this.right - this.left;
    this.height = this.bottom - this.top;
    let [x0, x1, y0, y1] = bounds.map((value, i) => ((i < 2 ? this.xLog : this.yLog) ? Math.log10(value) : value));
    if (panel.equal) {
      const height = this.height / panel.stretch;
      const unit = Math.max((x1 - x0) / this.width, (y1 - y0) / height) / 2;
      const [x, y] = [(x0 + x1) / 2, (y0 + y1) / 2];
      [x0, x1, y0, y1] = [x - unit * this.width, x + unit * this.width, y - unit * height, y + unit * height];
    }
    /** On a log axis these are powers of ten. */
    this.bounds = [x0, x1, y0, y1];
    this.xScale = this.width / (x1 - x0);
    this.yScale = panel.equal ? this.xScale * panel.stretch : this.height / (y1 - y0);
    this.stretched = panel.equal && panel.stretch !== 1;
    this.key = [...this.bounds, this.left, this.top, this.width, this.height].join();
  }

  X(x) {
    return this.left + ((this.xLog ? Math.log10(Math.max(x, 1e-320)) : x) - this.bounds[0]) * this.xScale;
  }

  Y(_, y) {
    return this.bottom - ((this.yLog ? Math.log10(Math.max(y, 1e-320)) : y) - this.bounds[2]) * this.yScale;
  }

  /** The point under a place on the canvas. */
  invert(px, py) {
    const x = this.bounds[0] + (px - this.left) / this.xScale;
    const y = this.bounds[2] + (this.bottom - py) / this.yScale;
    return [this.xLog ? 10 ** x : x, this.yLog ? 10 ** y : y];
  }
}

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export function inFrame(frame, x, y, margin = 0) {
  return x >= frame.left - margin && x <= frame.right + margin && y >= frame.top - margin && y <= frame.bottom + margin;
}

/** The part of a segment that is near the frame, or null. */
export function clipSegment(frame, ax, ay, bx, by) {
  const [dx, dy] = [bx - ax, by - ay];
  if (!Number.isFinite(dx + dy)) return null;
  let [enter, leave] = [0, 1];
  for (const [from, change, low, high] of [
    [ax, dx, frame.left, frame.right],
    [ay, dy, frame.top, frame.bottom],
  ]) {
    const [s, t] = [(low - 20 - from) / change, (high + 20 - from) / change];
    enter = Math.max(enter, Math.min(s, t));
    leave = Math.min(leave, Math.max(s, t));
  }
  if (!(enter < leave)) return null;
  return [ax + enter * dx, ay + enter * dy, leave < 1 ? ax + leave * dx : bx, leave < 1 ? ay + leave * dy : by];
}

/** Add the line through points `first` to `last - 1` of `numbers` to a path, without what no pixel would show. */
export function tracePolyline(path, frame, numbers, first, last) {
  let [ax, ay, joined] = [NaN, NaN, false];
  const { left, right, top, bottom } = frame;
  for (let i = first; i < last; i++) {
    const bx = frame.X(numbers[2 * i], numbers[2 * i + 1]);
    const by = frame.Y(numbers[2 * i], numbers[2 * i + 1]);
    if (i < last - 1 && Math.abs(bx - ax) < 1.5 && Math.abs(by - ay) < 1.5) continue;
    if (joined && inFrame(frame, bx, by, 20)) path.lineTo(bx, by);
    else if (
      (ax < left && bx < left) ||
      (ax > right && bx > right) ||
      (ay < top && by < top) ||
      (ay > bottom && by > bottom)
    )
      joined = false;
    else {
      const part = clipSegment(frame, ax, ay, bx, by);
      if (part && !joined) path.moveTo(part[0], part[1]);
      if (part) path.lineTo(part[2], part[3]);
      joined = part !== null && part[2] === bx && part[3] === by;
    }
    ax = bx;
    ay = by;
  }
}

/** The part of a polygon where `side(corner) >= 0`. Every number of a corner is interpolated. */
export function cutPolygon(corners, side) {
  const kept = [];
  corners.forEach((b, i) => {
    const a = corners.at(i - 1);
    const [s, t] = [side(a), side(b)];
    if (s >= 0 !== t >= 0) kept.push(a.map((value, j) => value + (s / (s - t)) * (b[j] - value)));
    if (t >= 0) kept.push(b);
  });
  return kept;
}

export function tracePolygon(path, corners) {
  corners.forEach(([x, y], i) => (i ? path.lineTo(x, y) : path.moveTo(x, y)));
  if (corners.length) path.closePath();
}

/** A polygon cut down to the surroundings of the frame. */
export function clipPolygon(frame, corners) {
  const sides = [
    (p) => p[0] - frame.left + 9,
    (p) => frame.right + 9 - p[0],
    (p) => p[1] - frame.top + 9,
    (p) => frame.bottom + 9 - p[1],
  ];
  return corners.every(([x, y]) => Number.isFinite(x + y)) ? sides.reduce(cutPolygon, corners) : [];
}

/** A circle of the panel, as a polygon on the canvas. On a stretched map it is an ellipse. */
export function ellipseOf(frame, u, v, radius) {
  const turns = Array.from({ length: 96 }, (_, i) => (i * Math.PI) / 48);
  const corners = turns.map((turn) => [frame.X(u + radius * Math.cos(turn)), frame.Y(u, v + radius * Math.sin(turn))]);
  return clipPolygon(frame, corners);
}
