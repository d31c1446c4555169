"""Every lesson and example as static pages. All links are relative, so the folder works from a disk or any host."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from html import escape
from itertools import groupby
from pathlib import Path

from ...problems.errors import InputError
from ...solvers import registry
from ...solvers.declaration import FAMILIES, Example, Solver
from ...solvers.engine.experiment import Experiment
from ...solvers.storage.disk import write_whole
from .. import links
from ..export.html import SIGNATURE, document
from .lesson import Lesson, Stop
from .page import lesson_page, link
from .preparing import Prepared, prepare
from .shelf import unused_name

INDEX = "index.html"
_STYLE = """
body { max-width: 60em; line-height: 1.45; overflow-wrap: anywhere; }
li { margin-block: 0.3em; } li a { font-weight: 600; } h3 { margin-bottom: 0.2em; }
dt { margin-top: 0.6em; font-weight: 600; } dd { margin-left: 1.5em; }
"""


@dataclass
class Site:
    """Make it with the lessons and examples by their paths, and then `write`."""

    folder: Path
    lessons: dict[str, Lesson]
    examples: dict[str, tuple[Solver, Lesson]]
    mistakes: list[str] = field(default_factory=list)
    """Why a page was left out."""
    doubts: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, folder: Path, lessons: Mapping[str, Lesson]) -> "Site":
        examples: dict[str, tuple[Solver, Lesson]] = {}
        for solver in sorted(registry.solvers(), key=lambda each: list(FAMILIES).index(each.family)):
            for example in solver.examples:
                name = unused_name(re.sub("['’]", "", f"{solver.id} {example.title}")[:60], examples)
                examples[name] = solver, _as_lesson(solver, example)
        return cls(
            folder,
            {f"lessons/{name}.html": lesson for name, lesson in lessons.items()},
            {f"examples/{name}.html": each for name, each in examples.items()},
        )

    def write(self) -> Iterator[str]:
        """Yields the path of each lesson and example as its turn comes. The index lists those that had no mistake."""
        self._make_room()
        # A lesson's page links to its neighbours, so it must first be known which of them there are.
        ready: dict[str, Prepared] = {}
        for path, lesson in list(self.lessons.items()):
            yield path
            if prepared := self._prepare(lesson):
                ready[path] = prepared
            else:
                del self.lessons[path]
        paths = ["", *ready, ""]
        for before, path, after in zip(paths, paths[1:], paths[2:], strict=False):
            near = {"Contents": INDEX, "Previous lesson": before, "Next lesson": after}
            self._write(path, self.lessons[path], ready[path], near)
        for path, (_, lesson) in list(self.examples.items()):
            yield path
            if prepared := self._prepare(lesson):
                self._write(path, lesson, prepared, {"Contents": INDEX})
            else:
                del self.examples[path]
        write_whole(self.folder / INDEX, self._index())

    def _make_room(self) -> None:
        """A course's site has pages of its own, and none of them is replaced."""
        try:
            for path in (self.folder / name for name in (INDEX, *self.lessons, *self.examples)):
                if path.exists() and not _is_ours(path):
                    raise InputError(f"{path} is not Stepscope's, and is left as it is. Write to another folder.")
            for part in ("lessons", "examples"):
                (self.folder / part).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"The site cannot be written to {self.folder}: {error.strerror}.") from None

    def _prepare(self, lesson: Lesson) -> Prepared | None:
        try:
            prepared = prepare(lesson)
        except InputError as error:
            self.mistakes.append(str(error))
            return None
        self.doubts += prepared.doubts
        return prepared

    def _write(self, path: str, lesson: Lesson, prepared: Prepared, near: Mapping[str, str]) -> None:
        neighbours = {label: f"../{other}" for label, other in near.items() if other}
        write_whole(self.folder / path, lesson_page(lesson, prepared, neighbours))

    def _index(self) -> str:
        lessons = (f"<li>{link(each.title, path)} {escape(each.summary)}</li>" for path, each in self.lessons.items())
        parts = [
            "<main><h1>Stepscope</h1>",
            "<p>Step through optimisation methods and see every decision that they make. "
            "The arrow keys step through a run, and Page Down goes to a lesson's next stop.</p>",
            f"<h2>Lessons</h2><ol>{''.join(lessons)}</ol><h2>Examples</h2>",
        ]
        for family, members in groupby(self.examples.items(), lambda item: item[1][0].family):
            parts.append(f"<h3>{escape(FAMILIES[family])}</h3><dl>")
            for title, examples in groupby(members, lambda item: item[1][0].title):
                listed = " · ".join(link(lesson.title, path) for path, (_, lesson) in examples)
                parts.append(f"<dt>{escape(title)}</dt><dd>{listed}</dd>")
            parts.append("</dl>")
        return document("Stepscope: lessons and examples", "\n".join([*parts, "</main>"]), style=_STYLE)


def _is_ours(path: Path) -> bool:
    with path.open("rb") as file:
        return SIGNATURE.encode() in file.read(500)


def _as_lesson(solver: Solver, example: Example) -> Lesson:
    """An example is a lesson with one stop, whose text has no placeholders."""
    run = links.query_of(Experiment.of_example(solver.id, example))
    stop = Stop("example", example.moment, "", re.sub(r"(?<![_^])\{[^{}]*\}", r"{\g<0>}", example.look_for))
    return Lesson(f"{solver.id}, example “{example.title}”", example.title, solver.when, {"example": run}, (stop,))
