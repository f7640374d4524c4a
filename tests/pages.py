"""What a reader finds on a page of results."""

from html.parser import HTMLParser


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.source, self.tags, self.ids = source, set(), []
        self.sections, self.links, self.images, self.rows = [], [], [], []
        self._words, self._cell_start = [], 0
        self.feed(source)

    @property
    def text(self):
        return " ".join(self._words)

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        self.tags.add(tag)
        self.ids += [attributes["id"]] if "id" in attributes else []
        if tag == "body":
            self._words.clear()
        elif tag == "section":
            self.sections.append(attributes["id"])
        elif tag == "a":
            self.links.append(attributes["href"])
        elif tag == "img":
            self.images.append(attributes["src"])
        elif tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th"):
            self._cell_start = len(self._words)

    def handle_endtag(self, tag):
        if tag in ("td", "th"):
            self.rows[-1].append(" ".join(self._words[self._cell_start :]))

    def handle_data(self, data):
        self._words += data.split()
