// As much of a canvas's context as the painters use, which writes SVG. Text stays text.

const SVG_NAMESPACE = "http://www.w3.org/2000/svg";
const short = (value) => Number(value.toFixed(2));

class SvgPath {
  data = "";

  moveTo(x, y) {
    if (this.end !== `${short(x)} ${short(y)}`) this.to("M", x, y);
  }

  lineTo(x, y) {
    this.to(this.data ? "L" : "M", x, y);
  }

  to(command, x, y) {
    if (Number.isFinite(x + y)) this.data += command + (this.end = `${short(x)} ${short(y)}`);
  }

  closePath() {
    if (this.data) this.data += "Z";
    this.end = "";
  }

  rect(x, y, width, height) {
    this.to("M", x, y);
    this.lineTo(x + width, y);
    this.lineTo(x + width, y + height);
    this.lineTo(x, y + height);
    this.closePath();
  }

  /** Always a whole circle. */
  arc(x, y, radius) {
    this.to("M", x + radius, y);
    for (const side of [-1, 1]) this.to(`A${short(radius)} ${short(radius)} 0 0 1 `, x + side * radius, y);
    this.closePath();
  }
}

const FIRST_STATE = {
  fillStyle: "#000",
  strokeStyle: "#000",
  lineWidth: 1,
  lineJoin: "miter",
  globalAlpha: 1,
  font: "10px sans-serif",
  textAlign: "left",
  imageSmoothingEnabled: true,
  dashes: [],
  group: null,
};

export class SvgContext {
  vector = true;
  saved = [];
  clips = 0;
  ruler = document.createElement("canvas").getContext("2d");

  constructor(width, height, title) {
    const root = (this.root = document.createElementNS(SVG_NAMESPACE, "svg"));
    Object.assign(this, FIRST_STATE, { group: root });
    for (const [name, value] of Object.entries({ width, height, viewBox: `0 0 ${width} ${height}` }))
      root.setAttribute(name, value);
    this.add("title", {}).textContent = title;
  }

  /** The file. Characters that XML forbids are left out. */
  toString() {
    const text = new XMLSerializer().serializeToString(this.root);
    return `<?xml version="1.0" encoding="UTF-8"?>\n${text.replace(/[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, "")}`;
  }

  add(tag, attributes, parent = this.group) {
    const made = parent.appendChild(document.createElementNS(SVG_NAMESPACE, tag));
    for (const [name, value] of Object.entries(attributes)) if (value !== "") made.setAttribute(name, value);
    return made;
  }

  draw(tag, attributes) {
    return this.add(tag, { ...attributes, opacity: this.globalAlpha < 1 ? short(this.globalAlpha) : "" });
  }

  save() {
    this.saved.push(Object.fromEntries(Object.keys(FIRST_STATE).map((name) => [name, this[name]])));
  }

  restore() {
    Object.assign(this, this.saved.pop());
  }

  clip(path = this.path) {
    const id = `clip${++this.clips}`;
    this.add("path", { d: path.data }, this.add("clipPath", { id }));
    this.group = this.add("g", { "clip-path": `url(#${id})` });
  }

  newPath = () => new SvgPath();
  beginPath = () => (this.path = new SvgPath());
  moveTo = (...place) => this.path.moveTo(...place);
  lineTo = (...place) => this.path.lineTo(...place);
  closePath = () => this.path.closePath();
  rect = (...box) => this.path.rect(...box);
  arc = (...circle) => this.path.arc(...circle);
  setLineDash = (dashes) => (this.dashes = dashes);
  getLineDash = () => this.dashes;

  outline() {
    const { strokeStyle: stroke, lineWidth, lineJoin, dashes } = this;
    const line = {
      "stroke-width": lineWidth,
      "stroke-linejoin": lineJoin,
      "stroke-dasharray": dashes.map(short).join(" "),
    };
    return { fill: "none", stroke, ...line };
  }

  stroke(path = this.path) {
    if (path.data) this.draw("path", { d: path.data, ...this.outline() });
  }

  fill(path = this.path) {
    if (path.data && this.globalAlpha) this.draw("path", { d: path.data, fill: this.fillStyle });
  }

  fillRect(...box) {
    this.beginPath().rect(...box);
    this.fill();
  }

  strokeRect(...box) {
    this.beginPath().rect(...box);
    this.stroke();
  }

  measureText(text) {
    return Object.assign(this.ruler, { font: this.font }).measureText(text);
  }

  /** The painters centre all text on its y, which few programs can be told to do. */
  write(text, x, y, look) {
    const [, weight = "", size, family] = this.font.match(/^(?:(\d+) )?([\d.]+)px (.*)$/);
    const font = { "font-weight": weight, "font-size": size, "font-family": family };
    const anchor = { center: "middle", right: "end" }[this.textAlign] ?? "";
    const place = { x: short(x), y: short(y + 0.33 * size), "text-anchor": anchor };
    if (text) this.draw("text", { ...place, ...font, ...look }).textContent = text;
  }

  fillText = (text, x, y) => this.write(text, x, y, { fill: this.fillStyle });
  strokeText = (text, x, y) => this.write(text, x, y, { ...this.outline(), "aria-hidden": true });

  /** Shading and heat maps are pixels. A heat map is scaled up here, since not every program keeps its cells sharp. */
  drawImage(canvas, ...numbers) {
    const [x, y, width, height] = numbers.slice(-4).map(short);
    const from = numbers.length > 4 ? numbers.slice(0, 4) : [0, 0, canvas.width, canvas.height];
    const sizes = [from[2], from[3]].map((size) => size * (this.imageSmoothingEnabled ? 1 : Math.ceil(900 / size)));
    const copy = Object.assign(document.createElement("canvas"), { width: sizes[0], height: sizes[1] });
    const pixels = Object.assign(copy.getContext("2d"), { imageSmoothingEnabled: this.imageSmoothingEnabled });
    pixels.drawImage(canvas, ...from, 0, 0, ...sizes);
    const image = this.draw("image", { x, y, width, height, preserveAspectRatio: "none" });
    image.setAttributeNS("http://www.w3.org/1999/xlink", "xlink:href", copy.toDataURL());
  }
}
