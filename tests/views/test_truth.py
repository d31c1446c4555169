"""Every solver's sentences, inequalities and questions are true of its events, and planted faults are caught."""

import re
from copy import copy
from dataclasses import replace
from functools import cache

import pytest
from truth import NUMBER, untruths

import stepscope as ss
from stepscope.solvers import registry
from stepscope.solvers.engine.experiment import Experiment
from stepscope.solvers.engine.recording import Recording
from stepscope.views.families import scene_of

SOLVERS = [each.id for each in registry.solvers() if each.family != "own"]
ONE_OF_EACH = ["gradient-descent", "trfbb", "htsa", "sort-orbit", "df-dfsane", "exact-penalty"]


@cache
def told(name):
    """The opening of each example, with its scene. The function's values for pictures are left out."""
    found = []
    for example in registry.solver(name).examples:
        experiment = Experiment.of_example(name, example)
        run = Recording.of(replace(experiment, options={**experiment.options, "max_evaluations": 50}).start())
        found.append((run, scene_of(replace(run, problem=None))))
    return found


def caught(name, **faults):
    """Whether the checker objects once each named part of the scenes has gone through its fault."""
    for run, scene in told(name):
        faulty = copy(scene)
        for part, fault in faults.items():
            setattr(faulty, part, fault(getattr(scene, part)))
        if untruths(run, faulty):
            return True
    return False


def swapping(a, b):
    return lambda texts: [re.sub(rf"\b({a}|{b})\b", lambda word: b if word[0] == a else a, text) for text in texts]


@pytest.mark.parametrize("name", SOLVERS)
def test_all_that_is_said_is_true(name):
    assert [fault for run, scene in told(name) for fault in untruths(run, scene)][:5] == []


@pytest.mark.parametrize(
    ("name", "a", "b"),
    [
        *((name, "up", "down") for name in ONE_OF_EACH),
        *((name, "fallen", "risen") for name in [*ONE_OF_EACH[:-1], "nelder-mead"]),
        ("trust-region", "grows", "shrinks"),
        ("trust-region", "fell", "rose"),
        ("trfbb", "below", "above"),
        ("trfbb", "γ", "σ"),
        ("trfbb", "γ", "ν"),
        ("dfsane", "under", "over"),
    ],
)
def test_swapped_words_are_caught(name, a, b):
    assert caught(name, texts=swapping(a, b))


@pytest.mark.parametrize("name", [*ONE_OF_EACH, "nelder-mead", "bfgs", "frscg", "nnfbb"])
def test_the_sentence_of_the_other_outcome_is_caught(name):
    seen = {}
    for run, scene in told(name):
        for step, event in enumerate(run.events):
            if type(event) is ss.Test:
                seen.setdefault((event.name, event.passed), (run, scene, step))
    pairs = [(here, seen[test, not passed]) for (test, passed), here in seen.items() if (test, not passed) in seen]
    assert pairs
    for (run, scene, step), (_, other, there) in pairs:
        faulty = copy(scene)
        faulty.texts = [*scene.texts[:step], other.texts[there], *scene.texts[step + 1 :]]
        assert untruths(run, faulty), other.texts[there]


@pytest.mark.parametrize("name", ONE_OF_EACH)
def test_wrong_signs_numbers_and_answers_are_caught(name):
    def each_check(fault):
        return lambda checks: {step: fault(check) for step, check in checks.items()}

    turned = str.maketrans("<≤>≥", ">≥<≤")

    def turning(part):
        def fault(check):
            return check._replace(form=check.form._replace(**{part: getattr(check.form, part).translate(turned)}))

        return fault

    assert caught(name, checks=each_check(turning("relation")))
    assert caught(name, checks=each_check(turning("formula")))
    assert caught(name, checks=each_check(lambda check: check._replace(numbers=check.numbers[1::-1])))
    assert caught(name, texts=lambda texts: [re.sub(rf"is {NUMBER} there", "is 7.77 there", text) for text in texts])
    assert caught(name, texts=lambda texts: [re.sub(rf"= {NUMBER}", "= undefined", text) for text in texts])
    assert caught(name, questions=lambda questions: [q._replace(answer=int(not q.answer)) for q in questions])
