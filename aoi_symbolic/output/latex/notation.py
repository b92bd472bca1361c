"""The user's own LaTeX for names. Only what sets a symbol gets through, so it can run nothing."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count

from ...algebra.symbols import canonical
from ...errors import AoiError, quoted, unknown
from ...spec.syntax.arguments import find_key
from ...spec.time_distributions.general import MOMENT
from .boxes import (
    OPERATORS,
    OWN,
    RELATIONS,
    STYLES,
    Box,
    bracketed,
    measured,
    moment_box,
    name_box,
    script,
)
from .escaping import GREEK, escape, greek

_SIGNS = """
    varepsilon vartheta varphi varrho varsigma varpi varkappa ell hbar imath jmath partial nabla
    prime star ast dagger ddagger bullet diamond triangle top bot perp emptyset langle rangle lvert
    rvert cdot frac sqrt""".split()  # noqa: SIM905
_COMMANDS = frozenset([*GREEK, *STYLES, *OPERATORS, *RELATIONS, *_SIGNS, *",;! {}|"])
_ARGUMENTS = {**dict.fromkeys(set(STYLES) - {"circ"}, 1), "sqrt": 1, "frac": 2}
_TOKEN = re.compile(r"\\[A-Za-z]+|\\?.", re.DOTALL)
_LONGEST = 200
_SECOND_CHOICES = {
    "e": r"\mathrm{e}",
    "k": "n m",
    "j": r"i \ell",
    "x": r"t \xi",
    "s": r"\theta",
    "z": r"w \zeta",
    "T": "Y",
    "V": "N",
    "G": r"\mathcal{G}",
    "A": r"\mathcal{A}",
    "H": r"\mathcal{H}",
    "f": r"\varphi",
    "F": r"\mathcal{F}",
    "M": r"\mathcal{M}",
    r"\pi": r"\mathrm{pi}",
    r"\gamma": r"\mathrm{lowergamma}",
    r"\Gamma": r"\mathrm{Gamma}",
}


def _fault(tex: str) -> str:
    """Why it is more than a piece of math, if it is."""
    tokens, depth = [token for token in _TOKEN.findall(tex) if token != " "], 0
    if not tokens or len(tex) > _LONGEST:
        return f"it needs from 1 to {_LONGEST} characters"
    for token, follower in zip(tokens, [*tokens[1:], "}"], strict=True):
        if token.startswith("\\") and token[1:] not in _COMMANDS:
            return f"{quoted(token)} is not among the commands for letters, accents and fonts"
        if not re.fullmatch(r"\\.+|[A-Za-z0-9{}_^()\[\]+\-*/=<>|,.;:'!]", token):
            return f"it holds {quoted(token)}"
        if (token in "_^" or token[1:] in _ARGUMENTS) and follower in "_^}":
            return f"nothing follows {quoted(token)}"
        depth += {"{": 1, "}": -1}.get(token, 0)
        if depth < 0:
            break
    return "its braces do not match" if depth else ""


def read_math(text: object, what: str) -> Box:
    """Dollar signs around it are dropped, and Greek letters may be typed as such."""

    def command(letter: re.Match[str]) -> str:
        found = greek(canonical(letter[0]))
        return f"{found} " if found else letter[0]

    tex = re.sub(r"[^\x00-\x7f]", command, re.sub(r"^\$(.*)\$$", r"\1", str(text).strip())).strip()
    if fault := _fault(tex) if isinstance(text, str) else "it is not text":
        raise AoiError(
            f"{what}, {quoted(text)}, cannot be used: {fault}. Write plain math, such as "
            r"\lambda_{-i}, in single quotes in a shell."
        )
    return measured(tex)


def text_with_math(text: str) -> str:
    """Text stays text. What stands between dollar signs is math, if it passes as that."""

    def part(piece: str) -> str:
        is_math = len(piece) > 2 and piece[0] == piece[-1] == "$" and not _fault(piece[1:-1])
        return piece if is_math else escape(piece)

    return "".join(map(part, re.split(r"(\$[^$\s](?:[^$]*[^$\s])?\$)", text)))


def _as_one_symbol(box: Box) -> Box:
    """A sum or a quotient needs brackets wherever a symbol can stand."""
    outside = re.sub(r"[_^](\\[A-Za-z]+|[^{])", "", box.tex)
    while (shorter := re.sub(r"\{[^{}]*\}|\([^()]*\)|\[[^\[\]]*\]", "", outside)) != outside:
        outside = shorter
    if re.search(r"[-+/]|\\frac", outside):
        return bracketed(box)
    is_product = len(re.findall(r"\\[A-Za-z]+|[A-Za-z0-9]", _without_styles(outside))) > 1
    return bracketed(box) if is_product and not outside.isalpha() else box


def _without_styles(tex: str) -> str:
    return re.sub(rf"\\({'|'.join(STYLES)})(?![A-Za-z])", "", tex)


def _look(tex: str) -> tuple[str, ...]:
    """A key that is the same for two pieces of LaTeX that print alike."""
    return tuple(t for t in _TOKEN.findall(tex) if t not in (*" {}", r"\mathit", r"\,", r"\!"))


@dataclass(frozen=True)
class Notation:
    """The symbols of one output. No two of them print alike.

    Our own indices, variables and constants give way to the user's, and a clash of two of the
    user's is an error.
    """

    boxes: Mapping[str, Box] = field(default_factory=dict)
    """By the name of a parameter, a variable, a distribution or a model."""
    stems: frozenset[str] = frozenset()
    """The names that also stand for their numbered ones."""
    names: frozenset[str] = frozenset()
    """The names of the user's symbols."""
    mentioned: frozenset[str] = frozenset()
    """The user's names that stand only in the text of a report, such as a state variable."""
    _printed: dict[tuple[str, ...], str] = field(default_factory=dict, compare=False)
    """The name behind each look so far."""

    def _given(self, name: str) -> Box | None:
        stem = name.rstrip("0123456789")
        if name not in self.boxes and stem in self.stems:
            return script(self.boxes[stem], "_", measured(name[len(stem) :]))
        return self.boxes.get(name)

    @cached_property
    def _users_looks(self) -> set[tuple[str, ...]]:
        names = {*self.names, *self.boxes}
        return {_look((self._given(name) or name_box(name)).tex) for name in names}

    def letter(self, tex: str, has_subscript: bool = False) -> str:
        """A letter that a derivation defines, with an accent if it could pass for the user's."""
        if box := self.boxes.get(OWN + tex):
            return box.tex
        if tex in ("f", "F") and (tex,) in self._users_looks:  # The results have these two as well.
            return f"{{{self.tex(OWN + tex)}}}"
        looks = self._users_looks | {_look(name_box(name).tex) for name in self.mentioned}
        is_taken = ((tex, "_") if has_subscript else (tex,)) in {look[:2] for look in looks}
        return rf"{{\check{{{tex}}}}}" if is_taken else tex

    def _variable(self, name: str) -> Box:
        """That of a general time: S, Y, or the name of its clock."""
        if name in ("S", "Y"):
            return measured(self.letter(name))
        return self.boxes.get(OWN + name) or self._given(name) or name_box(name)

    def box(self, name: str, default: str = "") -> Box:
        """`default` is the LaTeX that we would choose, if that is not its name."""
        usual = measured(default) if default else name_box(name)
        if moment := MOMENT.fullmatch(name):
            usual = moment_box(self._variable(moment[1]), moment[2])
        elif name.startswith(f"{OWN}G_") and (clock := self._given(name.partition("_")[2])):
            usual = script(name_box("G"), "_", clock)
        if not (self.names or self.boxes):
            return usual
        is_named = not default and bool({name, name.rstrip("0123456789_")} & self.names)
        if box := self._given(name) or (usual if is_named else None):
            if (other := self._printed.setdefault(_look(box.tex), name)) != name:
                raise AoiError(
                    f"{other} and {name} would both be printed as {box.tex}. Rename one, or give "
                    rf"it another symbol, as in --notation '{name}=\nu'."
                )
            return box
        return next(box for box in _choices(usual) if self._is_free_for(name, _look(box.tex)))

    def _is_free_for(self, name: str, look: tuple[str, ...]) -> bool:
        is_its_own = name in self.names and look == _look(name_box(name).tex)
        is_taken = look in self._users_looks and not is_its_own
        return not is_taken and self._printed.setdefault(look, name) == name

    def tex(self, name: str, default: str = "") -> str:
        return self.box(name, default).tex

    @property
    def letters(self) -> set[str]:
        """The letters that the names of long parts have to avoid."""
        texts = (re.sub(r"\\[A-Za-z]+", "", box.tex) for box in self.boxes.values())
        short = {name[0] for name in self.names if re.fullmatch(r"[A-Za-z]_?[0-9]*", name)}
        return short | {found[0] for text in texts if (found := re.search("[A-Za-z]", text))}


def _choices(usual: Box) -> Iterator[Box]:
    """Our own symbol, and then those that may take its place."""
    yield usual
    yield from map(measured, _SECOND_CHOICES.get(usual.tex, "").split())
    for number in count(1):
        yield script(usual, "_", measured(str(number)))


USUAL = Notation()


def notation_pairs(given: object) -> list[tuple[str, object]]:
    """The names with their LaTeX, from a dictionary or from words such as `other=\\nu`."""
    if given is None or isinstance(given, Mapping):
        return [(str(key).strip(), text) for key, text in (given or {}).items()]
    words = given if isinstance(given, list | tuple) else [given]
    if not all(isinstance(word, str) and "=" in word for word in words):
        raise AoiError(rf"the notation {quoted(given)} needs a name, as in 'other=\nu'.")
    return [(key.strip(), text) for key, _, text in (str(word).partition("=") for word in words)]


def read_notation(given: object, known: Iterable[str], titles: Iterable[str] = ()) -> Notation:
    """Its keys have to spell the names of `known` symbols, or the `titles` of models."""
    symbols, boxes = list(dict.fromkeys(known)), {}
    names = [*symbols, *titles]
    for key, text in notation_pairs(given):
        if (name := key if key in names else find_key(key, names)) is None:
            raise AoiError(f"in the notation: {unknown('name', key, names)}")
        box = read_math(text, f"the notation for {name}")
        boxes[name] = _as_one_symbol(box) if name in symbols else box
    return Notation(boxes)
