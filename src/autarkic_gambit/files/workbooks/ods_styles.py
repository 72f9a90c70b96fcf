"""The styles of an .ods workbook that hide a sheet, or strike or raise text."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from autarkic_gambit.files.workbooks.fonts import Effect, effect_of
from autarkic_gambit.files.workbooks.parts import Parts

OFFICE, _STYLE, TABLE, TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)
# LibreOffice may write either of these alone.
_LINE = f"{_STYLE}text-line-through-style", f"{_STYLE}text-line-through-type"
_POSITION = f"{_STYLE}text-position"
_ON_THE_BASELINE = re.compile(r"0+(?:\.0*)?%")
_MOST_ANCESTORS = 20


class Styles:
    """`hiding` names the styles of hidden sheets, and `effects` has those with an effect."""

    def __init__(self, parts: Parts) -> None:
        self.hiding: set[str] = set()
        self._settings: dict[str | None, dict[str, str]] = {}
        for style in (*_styles(parts, "styles.xml"), *_styles(parts, "content.xml")):
            name = style.get(f"{_STYLE}name", "")
            self._settings[name] = {key: text for e in style.iter() for key, text in e.items()}
            if self._settings[name].get(f"{TABLE}display") == "false":
                self.hiding.add(name)
        effects = {name: self._effect(name) for name in self._settings}
        self.effects = {name: effect for name, effect in effects.items() if effect}

    def _effect(self, name: str | None) -> Effect:
        line, position = self._inherited(name, *_LINE), self._inherited(name, _POSITION)
        return effect_of(
            is_struck=bool(line) and "none" not in line,
            is_raised=not all(map(_ON_THE_BASELINE.match, position)),
        )

    def _inherited(self, name: str | None, *keys: str) -> list[str]:
        """These settings of a style, or else of its nearest ancestor that has any of them."""
        for _ in range(_MOST_ANCESTORS):
            settings = self._settings.get(name, {})
            if found := [settings[key] for key in keys if key in settings]:
                return found
            name = settings.get(f"{_STYLE}parent-style-name")
        return []


def _styles(parts: Parts, part: str) -> Iterator[Element]:
    """They come before the sheets, which are not read for them."""
    if not parts.has(part):
        return
    for parent, element in parts.children(part, depth=2, until=f"{OFFICE}body"):
        is_shared = parent.tag == f"{OFFICE}styles" or part == "content.xml"
        if element.tag == f"{_STYLE}style" and is_shared:
            yield element
