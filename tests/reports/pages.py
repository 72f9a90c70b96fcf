"""Reading what a page and its pictures say."""

import base64
from html.parser import HTMLParser
from xml.etree import ElementTree

from autarkic_gambit import Agent, Market

NAMES = ["<script>alert(1)</script>", "[/bold]", "$x^$", "数学チャンネル", '"&amp; ~1']
AWKWARD = Market(Agent(name, 2, 1, 1) for name in NAMES)
MILLIONS = Market(
    [
        Agent("Marguerite Featherstonehaugh", 3_000_000, 1_286_164.37, 1),
        Agent("Internationalisierungsbeauftragte", 250_000, 1_700_000.5, 1_000),
        Agent("Bob", 900_000, 400_000, 30),
    ],
    currency="CHF",
)


def svg_texts(svg):
    return [text.text for text in ElementTree.fromstring(svg).findall(".//{*}text")]


class Page(HTMLParser):
    """`texts` has the words under each kind of tag, and `pictures` those in each picture."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.texts, self.pictures, self.addresses = [], {}, {}, []
        self._text = ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        if tag == "span":
            return
        self._end_text()
        self.tags.append(tag)
        named = dict(attrs)
        self.addresses += [named[key] for key in ("src", "href") if key in named]
        if tag == "img":
            self.pictures[named["alt"]] = svg_texts(base64.b64decode(named["src"].split(",")[1]))

    def handle_endtag(self, tag):
        if tag != "span":
            self._end_text()

    def handle_data(self, data):
        self._text += data

    def _end_text(self):
        """A span only keeps its words on one line, so it does not end a text."""
        if text := self._text.strip():
            self.texts.setdefault(self.tags[-1], []).append(text)
        self._text = ""
