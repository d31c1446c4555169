"""Reads a scene as a student would, and holds what it says to the run's events. It uses nothing from the views.

A claim is recognised by its wording, whichever solver makes it. Teach a new turn of phrase to the patterns here.
"""

import math
import operator
import re

import stepscope as ss

NUMBER = r"−?(?:∞|(?:\d+(?:\.\d+)?×)?10[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+|\d+(?:\.\d+)?)(?![\d×]|\.\d)"
SIGNS = {"<": "<", "<=": "≤", ">": ">", ">=": "≥"}
COMPARES = {"below": operator.lt, "at most": operator.le, "above": operator.gt, "at least": operator.ge}
DOWN, UP = "fallen|fell|falls|shrinks|narrows|drops", "risen|rose|rises|grows|widens"
FAILS = (
    r"\bfails:|(?:over|above|not under) (?:the bar|it\b)|too steep|blocks the|above the filter's ceiling|cannot join"
    r"|\bnot? (?:clearly )?lower|more than c₂ = \S+ times(?: the first| as steep\.)|still falls more|too far from"
    r"|not flat|not above the switch|do not balance|not the answer|within (?:its range|their ranges)|but ψ is not"
)
HOLDS = (
    r"\bholds:|is under (?:the bar|it\b|that entry)|low enough|flattened enough|nothing blocks|there is room"
    r"|(?:is|which is) lower than|does beat|(?:within|at most) c₂|no longer falls more|stopped falling|near enough"
    r"|That is flat|, above the switch|constraints balance|meets the constraints|outside its range|and so is ψ"
    r"|already within|almost level"
)
TAKES = r"step stands|(?<!not )becomes the next x|is the next x|x moves|replaces the worst|conditions hold"
REFUSES = r"too long|went too far|x stays|cannot be used|too high|did not fall enough|promised much more|too little"


def value(text):
    mantissa, power = re.fullmatch(r"(.*?)(?:×?10([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+))?", text.replace("−", "-")).groups()
    exponent = (power or "0").translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789"))
    mantissa += "1" * (mantissa in ("", "-"))
    return float(mantissa.replace("∞", "inf") if "∞" in mantissa else f"{mantissa}e{exponent}")


def shows(text, *numbers):
    """Whether the text is one of the numbers, rounded to three digits or more."""
    if text == "undefined":
        return any(map(math.isnan, numbers))
    return any(math.isclose(value(text), number, rel_tol=5.1e-3) for number in numbers)


def found(pattern, text):
    return re.findall(pattern.replace("#", f"({NUMBER})"), text)


def merits(event):
    """The value of a point under each name that a sentence may give it."""
    psi = event.number("mu") * event.f + event.number("violation")
    return {"f": event.f, "ψ": event.number("psi", psi), "Φ": event.number("merit")}


class Reader:
    """What is known at one step. Each claim yields pairs of what is claimed and whether it is true."""

    def __init__(self, run):
        self.run, self.step = run, -1
        self.iterates, self.trials, self.tests, self.values = [], [], {}, []
        code = run.method.pseudocode
        formulas = [event.formula for event in run.events if type(event) is ss.Test]
        self.letters = set("".join([*code.values(), *code.symbols, *formulas]))

    def read(self, event):
        self.step += 1
        if type(event) is ss.Iteration:
            self.iterates.append(event)
            self.values = []
        elif type(event) is ss.Trial:
            self.trials.append(event)
        elif type(event) is ss.Test and event.trial is not None:
            self.tests.setdefault(len(self.trials) + event.trial, []).append(event)
        if type(event) in (ss.Iteration, ss.Model):
            self.values += merits(event).values()

    def near(self, kind, name, /, **fields):
        """A field of the events around this one. A sentence may look back, or say what comes next."""
        events = self.run.events[max(0, self.step - 60) : self.step + 6]
        fit = [e for e in events if type(e) is kind and all(getattr(e, k) == v for k, v in fields.items())]
        return [getattr(event, name) for event in fit if getattr(event, name) is not None]

    def anywhere(self, event, text):
        junk = re.search(r"\b(?:nan|inf|None)\b|\(\)|(?<![_^])\{|(?:=|\bfrom|\bto|\bby|\bof|\blength) undefined", text)
        yield "that a number is missing", bool(text) and not junk
        for verb, old, new in found(rf"({DOWN}|{UP})(?: again,)? from # to #", text):
            yield (
                f"{verb} from {old} to {new}",
                value(new) != value(old) and (value(new) < value(old)) == (verb in DOWN),
            )
        for new, way, old in found(r"is #(?: there)?, (up|down) from #", text):
            yield f"{way} from {old}", value(new) != value(old) and (value(new) < value(old)) == (way == "down")
        for left, denied, words, right in found(rf"# is (not )?({'|'.join(COMPARES)}) (?:\S+ = )?#", text):
            yield f"{left} is {denied}{words} {right}", COMPARES[words](value(left), value(right)) != bool(denied)
        for letter in re.findall("[α-ωΔ]", text):
            yield (
                f"that the method has a {letter}",
                letter in self.letters or bool(re.search(f"(is|radius) {letter} = ", text)),
            )
        for symbol, number in found(r"(?<![\w/‖·|])(r|Δ|c₁|c₂) = #", text):
            known = {
                "r": self.near(ss.Test, "left", name="ratio"),
                "Δ": self.near(ss.Region, "radius") + self.near(ss.ParameterChange, "new"),
                "c₁": [self.run.options.get("sufficient_decrease", value(number))],
                "c₂": [self.run.options.get("slope_ratio", value(number))],
            }[symbol]
            yield f"{symbol} = {number}", not known or shows(number, *known)

    def Iteration(self, event, text):
        for name, old, new in found(r"(f|ψ|Φ) has \w+ from # to #", text):
            yield f"that {name} was {old}", shows(old, merits(self.iterates[-2])[name])
            yield f"that {name} is {new}", shows(new, merits(event)[name])
        for name, number in found(r"(?<!\w)(f|ψ|Φ) (?:=|is still) #", text):
            yield f"{name} = {number}", shows(number, merits(event)[name])
        for number in found(r"has length #", text):
            yield f"the length {number}", shows(number, event.g_norm)
        for side in re.findall(r"(within|above) the tolerance", text):
            yield f"{side} the tolerance", (event.g_norm <= self.run.options["tol"]) == (side == "within")

    def Reference(self, event, text):
        for number in found(r"R = #", text):
            yield f"R = {number}", shows(number, event.value)
        if "may rise" in text or "which is the current" in text:
            yield "whether f may rise", ("may rise" in text) == (event.value > self.iterates[-1].f)

    def Region(self, event, text):
        for _, new in found(r"radius \w+ from # to #", text):
            yield f"the radius {new}", shows(new, event.radius)

    def Trial(self, event, text):
        for name, number in found(r"(f|ψ|Φ) is #(?: there|,)", text):
            yield f"that {name} is {number}", shows(number, merits(event)[name])
        for number in found(r"(?:up|down) from #", text):
            earlier = [each for trial in self.trials[-40:-1] for each in merits(trial).values()]
            yield f"that it was {number}", shows(number, *self.values, *earlier)
        for number in found(r"(?:step length|step,) t = #", text):
            yield f"t = {number}", shows(number, event.t)
        if "not a finite number" in text:
            yield "that it is not finite", not math.isfinite(event.number("psi", event.f))

    def Test(self, event, text):
        fails = re.search(FAILS, text)
        if fails or re.search(HOLDS, text):
            yield f"that the test {'fails' if fails else 'holds'}", event.passed != bool(fails)
        for number in found(r"a fall of #", text):
            yield f"a predicted fall of {number}", shows(number, event.number("predicted"))
        actual = event.number("actual", event.left)
        for verb, number in found(r"(fell|rose) by #", text):
            yield f"{verb} by {number}", shows(number, actual if verb == "fell" else -actual)
        for number, side in found(r"# (below|above) the reference", text):
            yield f"{number} {side} R", shows(number, actual if side == "below" else -actual)
        for number in found(r"ratio r = #", text):
            yield f"r = {number}", shows(number, event.left)
        for number in re.findall(r"entry #(\d+)", text):
            yield f"entry {number}", int(number) == event.facts.get("entry")
        for number in re.findall(r"(?:in component|\(number) (\d+)", text):
            yield f"component {number}", int(number) == event.number("component") + 1

    def Verdict(self, event, text):
        if re.search(REFUSES, text):
            yield "a rejection", event.rejected
        elif re.search(TAKES, text):
            yield "an acceptance", not event.rejected
        for old, new in found(r"goes uphill: f rises from # to #", text):
            yield "a rise", shows(old, self.iterates[-1].f) and shows(new, self.trials[event.trial].f)

    def ParameterChange(self, event, text):
        for old, new in found(r"from # to #", text)[-1:]:
            yield f"from {old} to {new}", shows(old, event.old) and shows(new, event.new)
        for number in found(r"stays at #", text):
            yield f"that it stays at {number}", shows(number, event.old) and shows(number, event.new)
        for symbol in re.findall(rf"(?<!\S)(\S) (?:goes|stays|{DOWN}|{UP})(?: again,)? (?:from|at) ", text):
            declared = self.run.method.pseudocode.symbols.get(symbol)
            places = [place for place in getattr(declared, "places", ()) if place.event == "parameter-change"]
            named = any(place.only in ("", event.name, event.line) for place in places)
            yield f"that {symbol} changes", named or symbol == event.name

    def FilterChange(self, event, text):
        claims = {
            r"entry #(\d+)": event.entry,
            r"beats (\d+)": len(event.removed),
            r"holds (\d+)": event.number("size"),
        }
        for pattern, number in claims.items():
            yield from ((f"the count {said}", int(said) == number) for said in re.findall(pattern, text))

    def inequality(self, event, check):
        """The inequality on screen is a test of this event, and its numbers bear out its tick or cross."""
        if type(event) is ss.Iteration:
            tests = [ss.Test("", "", event.g_norm, "<=", self.run.options["tol"])]
        else:
            tests = [event] if type(event) is ss.Test else self.tests.get(len(self.trials) + event.trial, [])
        formula, relation = check.form[:2]
        same = [
            test
            for test in tests
            if repr([*map(float, check.numbers[:2])]) == repr([float(test.left), float(test.right)])
        ]
        yield f"the inequality {check}", relation in [SIGNS[test.relation] for test in same]
        yield f"the formula {formula}", set(re.findall("[<≤>≥]", formula)) <= {relation}
        if type(event) is ss.Verdict:
            yield "the test that decided", any(test.passed != event.rejected for test in same)


def right_answers(run, question):
    """The words that the right choice must hold; None for a kind of question that is not known here."""
    event = run.events[question.reveal]
    if type(event) is ss.Verdict and re.search("(?i)accepted", " ".join(question.choices)):
        return "rejected" if event.rejected else "accepted"
    if question.choices == ("Yes", "No"):
        return "yes" if run.events[question.gate].passed else "no"
    if "radius" in question.prompt and type(event) in (ss.Region, ss.ParameterChange):
        radii = [
            e.radius if type(e) is ss.Region else e.new
            for e in run.events[: question.reveal + 1]
            if type(e) is ss.Region or (type(e) is ss.ParameterChange and e.name == "radius")
        ]
        return "shrinks" if radii[-1] < radii[-2] else "grows" if radii[-1] > radii[-2] else "stays"
    return None


def untruths(run, scene):
    """Every claim of the scene that the run's events do not bear out."""
    reader, faults = Reader(run), []
    for step, (event, text) in enumerate(zip(run.events, scene.texts, strict=True)):
        reader.read(event)
        claims = [] if type(event) is ss.Stop else [*reader.anywhere(event, text)]
        claims += getattr(reader, type(event).__name__, lambda *_: ())(event, text)
        if step in scene.checks:
            claims += reader.inequality(event, scene.checks[step])
        elif type(event) is ss.Test:
            claims.append(("no inequality", False))
        if type(event) is ss.Verdict:
            claims.append(
                (f"the tone {scene.step_tones[step]}", (scene.step_tones[step] == "rejected") == event.rejected)
            )
        faults += [f"step {step} says {claim}: {text}" for claim, true in claims if not true]
    for question in scene.questions:
        right, answer = right_answers(run, question), question.choices[question.answer]
        if right and right not in answer.lower():
            faults.append(f"step {question.reveal} answers {answer!r} to: {question.prompt}")
    return faults
