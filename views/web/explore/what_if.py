"""The way from the player to Python and back, for "what if". It is a fragment with a component of its own, so
that an answer neither runs the page again nor sends the scene again."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import streamlit as st

from ....problems.errors import InputError
from ...links import Reading
from ...server.what_if_jobs import point_at, suppose
from ..shell import compute
from .state import Settings

_KEY = "what if"
_SCRIPT = """
export default ({ data, setTriggerValue }) => {
  globalThis.stepscopeAsk = (question) => setTriggerValue("question", question);
  if (data) document.dispatchEvent(new CustomEvent("stepscope-answer", { detail: data }));
};
"""


@cache
def _component() -> Any:
    return st.components.v2.component("stepscope_what_if", js=_SCRIPT)


@st.fragment
def answer_questions(state: Settings, reading: Reading) -> None:
    """A question has a `step`. With a `size` it is a supposition, and without one a wish to start from that step."""

    def asked() -> None:
        st.session_state["open question"] = st.session_state[_KEY].get("question")

    state.catch_up()
    answer, question = None, st.session_state.pop("open question", None)
    if isinstance(question, Mapping):
        try:
            answer = _answer(state, reading, question.get("step"), question.get("size"))
        except InputError as error:
            answer = {"text": str(error)}
        answer |= {"id": str(question.get("id"))[:40]}
    _component()(key=_KEY, data=answer, on_question_change=asked)


def _answer(state: Settings, reading: Reading, step: Any, size: Any) -> dict[str, Any]:
    if size is None:
        state.change({"x0": compute(point_at, reading.experiment, step)}, step=0)
        st.rerun()
    return compute(suppose, reading.experiment, reading.plane, step, size)
