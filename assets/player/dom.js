// Building the page. Text only ever enters it as text nodes.

const prefixed = (className) => className && className.replace(/(^| )/g, "$1ss-");

/** @returns {HTMLElement} */
export function element(tag, className = "", parent = null, text = "") {
  const made = document.createElement(tag);
  if (className) made.className = prefixed(className);
  if (text) made.textContent = text;
  parent?.append(made);
  return made;
}

/** A button. `label` is what it says to a screen reader, and in its tooltip with the key. */
export function button(parent, text, label, action, key = "") {
  const made = element("button", "button", parent, text);
  made.type = "button";
  made.title = key ? `${label} (${key})` : label;
  made.setAttribute("aria-label", label);
  made.addEventListener("click", action);
  return made;
}

/** A button that shows a shape, given as an SVG path on a 16 by 16 grid. */
export function iconButton(parent, path, label, action, key = "") {
  const made = button(parent, "", label, action, key);
  const svg = document.createElementNS("http://www.w3.org/2000/svg", "svg");
  svg.setAttribute("viewBox", "0 0 16 16");
  svg.appendChild(document.createElementNS(svg.namespaceURI, "path")).setAttribute("d", path);
  made.append(svg);
  return made;
}

/** @typedef {string | [string, string, Piece[]]} Piece A text, or an element's tag, class and content. */

/** Make an element's content these pieces. Rewriting a node costs the browser less than a new one, so nodes stay. */
export function rewrite(parent, pieces) {
  let node = parent.firstChild;
  for (const piece of pieces) {
    const [tag, name, content] = typeof piece === "string" ? [] : piece;
    if (!node || node.localName !== tag) node = parent.insertBefore(tag ? element(tag) : new Text(), node);
    if (tag) {
      const className = prefixed(name);
      if (node.className !== className) node.className = className;
      rewrite(node, content);
    } else if (node.data !== piece) node.data = piece;
    node = node.nextSibling;
  }
  while (node?.nextSibling) node.nextSibling.remove();
  node?.remove();
}

/** A text in which `_{…}` and `^{…}` are subscripts and superscripts. @returns {Piece[]} */
export function mathPieces(text) {
  return text
    .split(/([_^]\{[^{}]*\})/)
    .map((part, i) => (i % 2 ? [part[0] === "_" ? "sub" : "sup", "", [part.slice(2, -1)]] : part))
    .filter(Boolean);
}

export const setMathText = (target, text) => rewrite(target, mathPieces(text));

/** Size a canvas for `width` by `height` drawing units of `density` pixels each, and clear it. */
export function freshContext(canvas, width, height, density) {
  const [w, h] = [Math.max(1, Math.round(width * density)), Math.max(1, Math.round(height * density))];
  if (canvas.width !== w || canvas.height !== h) [canvas.width, canvas.height] = [w, h];
  const context = canvas.getContext("2d");
  context.setTransform(density, 0, 0, density, 0, 0);
  context.clearRect(0, 0, width + 1, height + 1);
  return context;
}

/** An empty path of the kind that this context draws. */
export const newPath = (context) => context.newPath?.() ?? new Path2D();
