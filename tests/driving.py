"""Starting the app, and using a player as a person does."""

from stepscope.performance.harness import free_port, serving, stop, wait_for_port

__all__ = ["Driver", "free_port", "serving", "stop", "wait_for_port"]


class Driver:
    def __init__(self, page, nth=0):
        self.page = page
        self.root = page.locator(".stepscope-player[data-steps]").nth(nth)
        self.root.wait_for()

    @property
    def step(self):
        return int(self.root.get_attribute("data-step"))

    @property
    def steps(self):
        return int(self.root.get_attribute("data-steps"))

    @property
    def sentence(self):
        return self.root.locator(".ss-sentence").inner_text()

    @property
    def line(self):
        """The lit line of the pseudocode."""
        return self.root.locator(".ss-code [aria-current]").inner_text()

    def press(self, *keys):
        self.root.focus()
        for key in keys:
            self.page.keyboard.press(key)

    def go(self, step):
        self.root.evaluate("(root, step) => root.player.setStep(step)", step)

    def panels(self):
        """The ids of the panels on show."""
        return self.root.evaluate(
            "root => [...root.player.stage.plots.values()].map(p => p.panelAt(root.player.step).id)"
        )

    def frame(self, slot="main"):
        """Where a plot stands on its canvas, and its `bounds`."""
        return self.root.evaluate("(root, slot) => ({...root.player.stage.plots.get(slot).frame})", slot)

    def place(self, x, y, slot="main"):
        """Where a point of a plot is in the window."""
        return self.root.evaluate(
            """(root, [slot, x, y]) => {
              const {canvas, frame} = root.player.stage.plots.get(slot), box = canvas.getBoundingClientRect();
              return [box.x + frame.X(x), box.y + frame.Y(x, y)];
            }""",
            [slot, float(x), float(y)],
        )

    def pixels(self, colour, slot="main"):
        """The places on a plot's canvas, legend aside, that have one of the theme's colours."""
        return self.root.evaluate(
            """(root, [colour, slot]) => {
              const {canvas, frame} = root.player.stage.plots.get(slot);
              const wanted = root.player.theme[colour].match(/\\w\\w/g).map(hex => parseInt(hex, 16));
              const {data} = canvas.getContext("2d").getImageData(0, 0, canvas.width, frame.bottom);
              const found = [];
              for (let i = 0; i < data.length; i += 4)
                if (data[i + 3] > 200 && wanted.every((c, j) => Math.abs(c - data[i + j]) < 30))
                  found.push([(i / 4) % canvas.width + 0.5, Math.floor(i / 4 / canvas.width) + 0.5]);
              return found;
            }""",
            [colour, slot],
        )
