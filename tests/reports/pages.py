"""Reading what a page and its pictures say."""

import base64
from html.parser import HTMLParser
from xml.etree import ElementTree

from autarkic_gambit import Agent, Market

NAMES = ["<script>alert(1)</script>", "[/bold]", "$x^$", "数学チャンネル", '"&amp; ~1']
AWKWARD = Market(Agent(name, 2, 1, 1) for name in NAMES)


def svg_texts(svg):
    return [text.text for text in ElementTree.fromstring(svg).findall(".//{*}text")]


class Page(HTMLParser):
    """`texts` has the words under each kind of tag, and `pictures` those in each picture."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.texts, self.pictures, self.addresses = [], {}, {}, []
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        named = dict(attrs)
        self.addresses += [named[key] for key in ("src", "href") if key in named]
        if tag == "img":
            self.pictures[named["alt"]] = svg_texts(base64.b64decode(named["src"].split(",")[1]))

    def handle_data(self, data):
        if data.strip():
            self.texts.setdefault(self.tags[-1], []).append(data.strip())
