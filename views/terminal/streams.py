"""Output that stays readable where it is not Unicode, as when Windows redirects it to a file."""

import codecs
import io
import sys
import unicodedata

_SIGNS = {
    "−": "-",
    "–": "-",
    "—": "-",
    "·": "*",
    "×": "*",
    "⁄": "/",
    "‖": "||",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "≈": "~",
    "±": "+-",
    "→": "->",
    "←": "<-",
    "∞": "inf",
    "√": "sqrt",
    "∇": "grad ",
    "∂": "d",
    "▸": ">>",
    "“": '"',
    "”": '"',
    "‘": "'",
    "’": "'",
    "λ": "lambda",
}


def spelt_out(text: str) -> str:
    """In ASCII: 10⁻⁶ becomes 10^-6, and Δ becomes Delta. What has no such spelling is escaped as in Python."""
    parts, raised = [], False
    for sign in text:
        was_raised, raised = raised, unicodedata.decomposition(sign).startswith("<super>")
        parts += ["^"] * (raised and not was_raised) + [_letter(c) for c in unicodedata.normalize("NFKD", sign)]
    return "".join(parts)


def _letter(sign: str) -> str:
    if sign.isascii() or sign in _SIGNS:
        return _SIGNS.get(sign, sign)
    match unicodedata.name(sign, "").split():
        case ["GREEK", case, "LETTER", name]:
            return name.capitalize() if case == "CAPITAL" else name.lower()
        case ["COMBINING", *_]:
            return ""
        case _:
            return sign.encode("ascii", "backslashreplace").decode()


def _on_error(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return spelt_out(error.object[error.start : error.end]), error.end


def prepare_streams() -> None:
    """Whoever reads such a stream may take it for another code page, so it gets only what they all share."""
    codecs.register_error("stepscope", _on_error)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            unicode = stream.encoding.lower().startswith("utf")
            stream.reconfigure(encoding=stream.encoding if unicode else "ascii", errors="stepscope")
