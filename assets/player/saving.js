// The buttons that save pictures, and a range of steps as a video.

import { button, element } from "./dom.js";
import { PanelPicture, ScreenPicture } from "./snapshot.js";

/** The first that the browser can record. Slide programs play MP4 most readily. */
const VIDEO_TYPES = [
  "video/mp4;codecs=avc1",
  "video/webm;codecs=vp9",
  "video/webm;codecs=vp8",
  "video/webm",
  "video/mp4",
];
const LONGEST_VIDEO = 600;
const MOST_FRAMES_A_SECOND = 30;

function download(name, blob) {
  const href = URL.createObjectURL(blob);
  Object.assign(element("a"), { download: name, href }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

const pause = (seconds) => new Promise((then) => setTimeout(then, 1000 * seconds));

export class Saving {
  /** @param {import("./player.js").Player} player */
  constructor(player, modes) {
    this.player = player;
    button(modes, "Save image", "Save image", () => this.savePng(new ScreenPicture(player, 2)));
    this.opener = button(modes, "Export", "Export a panel or a video", () => this.toggle());
    this.opener.setAttribute("aria-expanded", false);
    const box = (this.box = element("div", "saving", player.root));
    Object.assign(box, { hidden: true, role: "group", ariaLabel: "Export" });
    const field = (parent, text, tag) => element(tag, "button", element("label", "", parent, text));
    const [still, moving] = [element("div", "", box), element("div", "", box)];
    this.choice = field(still, "Picture", "select");
    this.choice.addEventListener("change", () => (this.svgButton.disabled = !this.panel()));
    button(still, "PNG", "Save as PNG", () => this.savePng(this.picture(2, 4)));
    this.svgButton = button(still, "SVG", "Save as SVG", () =>
      download(this.fileName("svg"), this.picture(2, 4).svg()),
    );
    [this.first, this.last, this.pace] = ["Video of steps", "to", "Steps a second"].map((text) =>
      Object.assign(field(moving, text, "input"), { type: "number", min: 0 }),
    );
    Object.assign(this.pace, { value: 1, step: "any" });
    this.recordButton = button(moving, "Record", "Record", () => (this.recording ? this.stop() : this.record()));
    this.status = element("p", "", box);
    this.status.setAttribute("role", "status");
    box.addEventListener("keydown", (event) => {
      if (event.key === "Escape") this.toggle();
      if (event.key === "Escape" || event.target.matches("input, select")) event.stopPropagation();
    });
  }

  /** @param {import("./scene.js").Scene} scene */
  show(scene) {
    const chosen = this.choice.value;
    const options = scene.panels.map(({ id, title }) => new Option(title || id[0].toUpperCase() + id.slice(1), id));
    this.choice.replaceChildren(...options, new Option("All pictures, with the words", ""));
    if (options.some(({ value }) => value === chosen)) this.choice.value = chosen;
    this.svgButton.disabled = !this.panel();
  }

  toggle() {
    const { step, steps, stage } = this.player;
    this.box.hidden = !this.box.hidden;
    this.opener.setAttribute("aria-expanded", !this.box.hidden);
    (this.box.hidden ? this.opener : this.choice).focus({ preventScroll: true });
    if (this.box.hidden || this.recording) return;
    this.player.whole.need();
    [this.first.value, this.last.value, this.status.textContent] = [step, Math.min(step + 20, steps - 1), ""];
    if (stage.enlarged) [this.choice.value, this.svgButton.disabled] = [stage.enlarged.panel.id, false];
  }

  panel() {
    return this.player.scene.panels.find(({ id }) => id === this.choice.value);
  }

  /** What is chosen, with so many pixels to one of the screen's, or of a panel's. */
  picture(ofScreen, ofPanel) {
    const panel = this.panel();
    return panel ? new PanelPicture(this.player, ofPanel, panel) : new ScreenPicture(this.player, ofScreen);
  }

  fileName(ending, id = this.choice.value, steps = `step-${this.player.step}`) {
    return `${["stepscope", id.replace(/\W+/g, "-"), steps].filter(Boolean).join("-")}.${ending}`;
  }

  savePng(picture) {
    const name = this.fileName("png", picture.panel?.id ?? "");
    picture.draw().toBlob((blob) => download(name, blob));
  }

  /** Why this video cannot be made, if it cannot. */
  obstacle(first, last, pace, type) {
    const end = this.player.steps - 1;
    if (!type) return "This browser cannot record a video.";
    if (!this.player.look().future)
      return "A video would show the answers. Answer the question, or leave predict mode.";
    if (!(Number.isInteger(first) && Number.isInteger(last) && 0 <= first && first <= last && last <= end))
      return `The steps must be whole numbers from 0 to ${end}, the smaller one first.`;
    if (!(pace > 0)) return "The steps a second must be above 0.";
    if ((last - first + 1) / pace > LONGEST_VIDEO)
      return `That would take over ${LONGEST_VIDEO / 60} minutes. Choose fewer steps, or more in a second.`;
    return "";
  }

  /** The browser records in real time, so the player walks through the steps meanwhile. */
  async record() {
    const { player } = this;
    if (!(await player.whole.need())) return;
    const { scene, step: home } = player;
    const [first, last, pace] = [this.first, this.last, this.pace].map((field) => field.valueAsNumber);
    const type = window.MediaRecorder && VIDEO_TYPES.find((each) => MediaRecorder.isTypeSupported(each));
    if ((this.status.textContent = this.obstacle(first, last, pace, type))) return;
    const [picture, id, pieces] = [this.picture(1.5, 3), this.choice.value, []];
    const draw = (step) => {
      if (step !== player.step) player.setStep(step);
      return picture.draw();
    };
    player.pause();
    const recorder = new MediaRecorder(draw(first).captureStream(), { mimeType: type, videoBitsPerSecond: 8e6 });
    recorder.ondataavailable = ({ data }) => pieces.push(data);
    const stopped = new Promise((then) => (recorder.onstop = then));
    recorder.start();
    this.setRecording(true);
    // An unchanged canvas gives no frame, so each step is drawn for as long as it is held. The last is held longer.
    const stride = Math.ceil(pace / MOST_FRAMES_A_SECOND);
    let step = first;
    for (; this.recording && player.scene === scene; step = Math.min(step + stride, last)) {
      this.status.textContent = `Recording step ${step}. Keep this tab in view.`;
      const until = performance.now() + 1000 * Math.max(stride / pace, step === last ? 1 : 0);
      do {
        draw(step);
        await pause(Math.min(0.25, Math.max(0.02, (until - performance.now()) / 1000)));
      } while (this.recording && player.scene === scene && performance.now() < until);
      if (step === last || !this.recording) break;
    }
    if (recorder.state !== "inactive") recorder.stop();
    await stopped;
    this.setRecording(false);
    const video = new Blob(pieces, { type });
    if (video.size) download(this.fileName(type.match(/\/(\w+)/)[1], id, `steps-${first}-${step}`), video);
    this.status.textContent = video.size ? `Saved steps ${first} to ${step}.` : "The browser recorded nothing.";
    if (player.scene === scene) player.setStep(home);
  }

  stop() {
    this.recording = false;
  }

  setRecording(recording) {
    const { recordButton } = this;
    this.recording = recording;
    recordButton.textContent = recordButton.title = recordButton.ariaLabel = recording ? "Stop" : "Record";
  }
}
