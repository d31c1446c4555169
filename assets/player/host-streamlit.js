// The host for the app: a Streamlit component. It is called again whenever its data or the theme change.

import { Asker } from "./asking.js";
import { Player } from "./player.js";

/** Where each run was left, for when the visitor comes back from another page. */
const leftAt = new Map();

const ASK_AGAIN = 5000;
/** With time to spare, the whole scene is fetched this long after a part, unless another run has come by then. */
const SETTLED = 250;

/** The packed whole of the part on show. The other end of this line is views/web/explore/whole.py. */
function fetchWhole({ data: { id }, run: { signal } }) {
  return new Promise((resolve) => {
    let asked = null;
    const look = () => {
      const line = globalThis.stepscopeWhole;
      if (signal.aborted) return;
      if (line?.id === id) return resolve(line.scene);
      if (!line || asked) return;
      line.tell("wanted", id);
      asked = setTimeout(() => look((asked = null)), ASK_AGAIN);
    };
    document.addEventListener("stepscope-whole", look, { signal });
    look();
  });
}

/** The iteration at which the next run will open, or -1 for its end. */
const placeOf = ({ scene, step, steps }) => (step && step === steps - 1 ? -1 : (scene?.groups[step] ?? 0));

function createHost(parent) {
  const state = { data: null, written: null, timer: 0, run: new AbortController(), life: new AbortController() };
  const { signal } = state.life;
  // Browsers refuse more than a few changes of address a second.
  const writeAddress = (step, group) => {
    clearTimeout(state.timer);
    if (state.data.link === null) return;
    const { link, stops } = state.data;
    const place = stops.length > 1 ? `stop=${state.player.guide.index + 1}` : `step=${step}&iteration=${group}`;
    state.timer = setTimeout(() => {
      if (location.pathname !== state.path) return;
      // A new run is a new place in the browser's history; a new step is not.
      history[state.written && state.written !== link ? "pushState" : "replaceState"](
        history.state,
        "",
        `?${link}&${place}`,
      );
      state.written = link;
    }, 150);
  };
  state.player = new Player(parent, {
    page: parent.closest("[data-testid=stMainBlockContainer]"),
    onWhole: () => fetchWhole(state),
    onStep(step, group) {
      leftAt.clear();
      leftAt.set(state.data.id, [step, state.player.guide.index]);
      writeAddress(step, group);
    },
  });
  // The arrow keys work without a click first, as long as nothing else has the focus.
  const onKey = (event) => {
    const free = event.target === document.body || event.target.matches("[data-testid=stMain], a");
    if (free && document.querySelector(".stepscope-player") === state.player.root) state.player.onKey(event);
  };
  document.addEventListener("keydown", onKey, { capture: true, signal });
  // The server reads the address only on arrival, so going back to an earlier run arrives anew.
  const onHistory = () => state.written && location.pathname === state.path && location.reload();
  addEventListener("popstate", onHistory, { signal });
  // The other end of this line is views/web/explore/what_if.py.
  state.asker = new Asker((question) => globalThis.stepscopeAsk?.(question));
  document.addEventListener("stepscope-answer", (event) => state.asker.hear(event.detail), { signal });
  // Someone who is about to type a start will want the new run's part around this place.
  const onFocus = ({ target }) =>
    target.matches(".st-key-x0 input") && globalThis.stepscopeWhole?.tell("place", placeOf(state.player));
  document.addEventListener("focusin", onFocus, { signal });
  return state;
}

export default function mount({ parentElement, data, setTriggerValue }) {
  const state = (parentElement.stepscope ??= createHost(parentElement));
  const { player } = state;
  const isNew = state.data?.id !== data.id;
  const returning = !state.data && leftAt.has(data.id);
  Object.assign(state, { data, path: location.pathname });
  player.host.onPick = data.picks
    ? (panel, x, y) => setTriggerValue("pick", { panel, x, y, place: placeOf(player) })
    : undefined;
  player.host.onCentre = data.centres ? (step) => setTriggerValue("centre", step) : undefined;
  // A page that can centre the map on a step has the run at hand, so it can answer these too.
  player.host.onSuppose = data.centres ? (step, size) => state.asker.ask({ step, size }) : undefined;
  player.host.onRestart = data.centres ? (step) => state.asker.ask({ step }) : undefined;
  if (isNew) {
    state.asker.drop();
    state.run.abort();
    const { signal } = (state.run = new AbortController());
    // Someone who was looking at a finished run wants to see the new one finished too.
    const same = player.steps > 1 && player.step === player.steps - 1 ? Infinity : 0;
    const [step, stop] = returning
      ? leftAt.get(data.id)
      : [data.step === "keep" ? player.step : (data.step ?? same), data.stop];
    const loaded = player.load(data.scene, step, data.stops, stop, data.centres && data.step === null);
    if (data.part === "eager") loaded.then(() => setTimeout(() => signal.aborted || player.whole.fetch(), SETTLED));
    // A new lesson takes the keys, unless someone is moving through the list with them.
    if (data.stops.length > 1 && !document.activeElement?.matches("input:focus-visible"))
      loaded.then(() => player.root.focus({ preventScroll: true }));
  } else if (player.scene) {
    player.refreshTheme();
    player.host.onStep(player.step, player.scene.groups[player.step]);
  }
  return () => {
    clearTimeout(state.timer);
    state.life.abort();
    state.asker.drop();
    state.run.abort();
    player.destroy();
    delete parentElement.stepscope;
  };
}
