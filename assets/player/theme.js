// The colours behind the scene's colour names. The player follows the page that it stands on.

const LIGHT = {
  dark: false,
  paper: "#ffffff",
  ink: "#1c2430",
  muted: "#5d6877",
  faint: "#9aa7b8",
  rule: "#dde2ea",
  good: "#12813f",
  bad: "#d3302a",
  blue: "#1763cf",
  orange: "#cf6a00",
  violet: "#8141d6",
  teal: "#00838f",
  pink: "#c92d86",
  gold: "#a98200",
  highlight: "#e0b000",
  low: [255, 249, 226],
  high: [208, 220, 236],
  /** Darker shades for words, so that they meet WCAG AA on the paper and on its tints. */
  text: {
    muted: "#545e6c",
    good: "#0c6e33",
    bad: "#b8211c",
    blue: "#1259bd",
    orange: "#994b00",
    violet: "#7434c9",
    teal: "#006a74",
    pink: "#b01d72",
    gold: "#7a5e00",
  },
};
const DARK = {
  dark: true,
  paper: "#0e1117",
  ink: "#eef1f6",
  muted: "#a3adbb",
  faint: "#5d6b80",
  rule: "#2b323f",
  good: "#4cd384",
  bad: "#ff7069",
  blue: "#66abff",
  orange: "#ffab4d",
  violet: "#bf98ff",
  teal: "#3fd3dd",
  pink: "#ff85c6",
  gold: "#f2cf4a",
  highlight: "#f2cf4a",
  low: [56, 58, 50],
  high: [21, 31, 49],
  text: {},
};
/** @typedef {typeof LIGHT & {font: string}} Theme */

export const SERIES = ["blue", "orange", "violet", "teal", "pink", "gold"];

/** A colour as rgb() or rgba(), whatever space the page gave it in. */
function plainColour(colour) {
  if (colour.startsWith("rgb")) return colour;
  const context = Object.assign(document.createElement("canvas").getContext("2d"), { fillStyle: colour });
  context.fillRect(0, 0, 1, 1);
  const [r, g, b, opacity] = context.getImageData(0, 0, 1, 1).data;
  return opacity < 255 ? "" : `rgb(${r}, ${g}, ${b})`;
}

/** The theme for an element, from the nearest background behind it. It also sets the CSS variables. @returns {Theme} */
export function applyTheme(root) {
  let paper = "rgb(255, 255, 255)";
  for (let node = root.parentElement; node; node = node.parentElement ?? node.getRootNode().host) {
    const colour = plainColour(getComputedStyle(node).backgroundColor);
    if (colour.startsWith("rgb(")) {
      paper = colour;
      break;
    }
  }
  const [r, g, b] = paper.match(/[\d.]+/g).map(Number);
  const theme = {
    ...(0.3 * r + 0.6 * g + 0.1 * b < 128 ? DARK : LIGHT),
    paper,
    font: getComputedStyle(root).fontFamily,
  };
  if (root.style.getPropertyValue("--ss-paper") === paper) return theme;
  for (const [name, value] of Object.entries({ ...theme, ...theme.text })) {
    if (typeof value === "string") root.style.setProperty(`--ss-${name}`, value);
  }
  root.dataset.theme = theme.dark ? "dark" : "light";
  return theme;
}

/** Channel `c` of the colour at `share` (0 to 1) along a ramp of colours. */
export function rampChannel(ramp, share, c) {
  const place = Math.min(Math.max(share, 0), 1) * (ramp.length - 1);
  const i = Math.min(Math.floor(place), ramp.length - 2);
  return ramp[i][c] + (place - i) * (ramp[i + 1][c] - ramp[i][c]);
}
