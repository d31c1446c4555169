// The buttons and the timeline.

import { button, element, freshContext, iconButton } from "./dom.js";
import { clamp } from "./frame.js";
import { paintMarkers } from "./marks.js";

const ICONS = {
  first: "M2 3h2v10H2zM13 3v10L5 8z",
  last: "M12 3h2v10h-2zM3 3v10l8-5z",
  groupBack: "M8 3v10L1 8zM15 3v10L8 8z",
  groupOn: "M8 3v10l7-5zM1 3v10l7-5z",
  back: "M10 2l1.5 1.5L7 8l4.5 4.5L10 14 4 8z",
  on: "M6 2L4.5 3.5 9 8l-4.5 4.5L6 14l6-6z",
  play: "M4 2v12l10-6z",
  pause: "M3 2h4v12H3zM9 2h4v12H9z",
};
const GLYPHS = { circle: "●", square: "■", diamond: "◆", triangle: "▲", cross: "✕", plus: "+", star: "★" };
const SPEEDS = [1, 2, 4, 10, 30, 120, 600];
const INSET = 7;

export class Controls {
  /** @param {import("./player.js").Player} player */
  constructor(parent, player) {
    this.player = player;
    const bar = element("div", "controls", parent);
    const moves = element("div", "group", bar);
    iconButton(moves, ICONS.first, "First step", () => player.moveTo(0), "Home");
    iconButton(moves, ICONS.groupBack, "Previous iteration", () => player.moveByGroup(-1), "Shift+←");
    iconButton(moves, ICONS.back, "Previous step", () => player.moveTo(player.step - 1), "←");
    this.playButton = iconButton(moves, ICONS.play, "Play", () => player.togglePlay(), "Space");
    this.playButton.classList.add("ss-primary");
    iconButton(moves, ICONS.on, "Next step", () => player.moveTo(player.step + 1), "→");
    iconButton(moves, ICONS.groupOn, "Next iteration", () => player.moveByGroup(1), "Shift+→");
    iconButton(moves, ICONS.last, "Last step", () => player.moveTo(Infinity), "End");
    this.speed = element("select", "button", moves);
    this.speed.title = "Steps a second";
    this.speed.setAttribute("aria-label", "Speed");
    for (const speed of SPEEDS) this.speed.append(new Option(`${speed}/s`, speed, speed === 2, speed === 2));
    this.track = element("div", "timeline", bar);
    this.track.setAttribute("role", "slider");
    this.track.setAttribute("aria-label", "Timeline");
    this.ticks = element("canvas", "", this.track);
    this.curtain = element("div", "curtain", this.track);
    this.jumps = element("div", "group", bar);
    const status = element("div", "status", bar);
    this.position = element("p", "position", element("div", "counter", status));
    this.key = element("p", "key", status);
    const scrub = (event) => {
      const { left, width } = this.track.getBoundingClientRect();
      player.pause();
      player.moveTo(Math.round(clamp((event.clientX - left - INSET) / (width - 2 * INSET), 0, 1) * (player.steps - 1)));
    };
    this.track.addEventListener("pointerdown", (event) => {
      this.track.setPointerCapture(event.pointerId);
      scrub(event);
    });
    this.track.addEventListener(
      "pointermove",
      (event) => this.track.hasPointerCapture(event.pointerId) && scrub(event),
    );
  }

  /** @param {import("./scene.js").Scene} scene */
  show(scene) {
    this.scene = scene;
    this.jumps.replaceChildren();
    scene.tones.forEach((tone, index) => {
      if (!tone.jump || !scene.stepTones.includes(index)) return;
      const made = button(this.jumps, "", tone.jump, () => this.player.jump(index), tone.key.toUpperCase());
      element("span", "long", made, tone.jump);
      element("span", "short", made, `→${GLYPHS[tone.shape]}`);
      made.style.color = `var(--ss-${tone.colour})`;
    });
    const present = scene.tones.filter((tone, index) => tone.label && scene.stepTones.includes(index));
    this.key.replaceChildren(present.length ? "Timeline:" : "");
    for (const { label, colour, shape } of present) {
      element("span", "", this.key, `${GLYPHS[shape]} ${label.toLowerCase()}`).style.color = `var(--ss-${colour})`;
    }
    this.track.setAttribute("aria-valuemax", scene.texts.length - 1);
  }

  /** Paint the ticks, one row for each tone, so that no kind hides another in a long run. */
  layOut(theme, zoom) {
    const [width, height] = [this.track.clientWidth, this.track.clientHeight];
    const { stepTones, tones } = this.scene;
    const context = freshContext(this.ticks, width, height, devicePixelRatio);
    const present = tones.map((_, index) => index).filter((index) => stepTones.includes(index));
    this.place = (step) => INSET + ((width - 2 * INSET) * step) / Math.max(1, stepTones.length - 1);
    present.forEach((index, row) => {
      const columns = new Set();
      stepTones.forEach((tone, step) => tone === index && columns.add(Math.round(this.place(step) / 2) * 2));
      const y = 2 + ((height - 4) * (row + 0.5)) / present.length;
      const { colour, shape } = tones[index];
      Object.assign(context, { fillStyle: theme[colour], strokeStyle: theme[colour], lineWidth: 1.4 });
      const size = zoom * Math.min(3, (0.36 * height) / zoom / present.length);
      paintMarkers(
        context,
        theme,
        { shape, size: Math.min(size, 3.9), hollow: false },
        [...columns].map((x) => [x, y]),
      );
    });
  }

  update(step, playing) {
    this.curtain.style.backgroundPositionX = `${Math.round(this.place?.(step) ?? 0) - 1}px`;
    this.track.setAttribute("aria-valuenow", step);
    if (playing === this.playing) return;
    this.playing = playing;
    this.playButton.querySelector("path").setAttribute("d", playing ? ICONS.pause : ICONS.play);
    this.playButton.setAttribute("aria-label", playing ? "Pause" : "Play");
  }
}
