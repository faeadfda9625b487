"""A stand-in for a repository. A test makes it commit a fault by giving it a `meddle`."""

from html import escape

from .web_server import Answer, WebServer

DIDL, DII = "urn:mpeg:mpeg21:2002:02-DIDL-NS", "urn:mpeg:mpeg21:2002:01-DII-NS"


def resource(url, marks=""):
    return f'<resource><identifier scheme="url" {marks}>{escape(url)}</identifier></resource>'


def epicur(urn, *urls, status="urn_new", more=""):
    return (
        '<epicur xmlns="urn:nbn:de:1111-2004033116"><administrative_data><delivery>'
        f'<update_status type="{status}"/></delivery></administrative_data><record>'
        f'<identifier scheme="urn">{urn}</identifier>{"".join(map(resource, urls))}{more}'
        "</record></epicur>"
    )


def dublin_core(*identifiers, title="", relations=()):
    return (
        '<oai_dc:dc xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/" '
        f'xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title>{title}</dc:title>'
        + "".join(f"<dc:identifier>{escape(each)}</dc:identifier>" for each in identifiers)
        + "".join(f"<dc:relation>{escape(each)}</dc:relation>" for each in relations)
        + "</oai_dc:dc>"
    )


def didl_item(urn, url, inner=""):
    return (
        f'<Item><Descriptor><Statement><dii:Identifier xmlns:dii="{DII}">{urn}</dii:Identifier>'
        f'</Statement></Descriptor><Component><Resource ref="{url}"/></Component>{inner}</Item>'
    )


def mapping_file(names):
    records = "".join(
        f"<record><header><datestamp>2026-01-01</datestamp><identifier>{urn}</identifier>"
        f'<destinations><destination status="activated"><url>{url}</url></destination>'
        "</destinations></header></record>"
        for urn, url in names
    )
    return (
        '<records xmlns="urn:nbn:se:uu:ub:epc-schema:rs-location-mapping">'
        f"<protocol-version>3.0</protocol-version>{records}</records>"
    )


def reply(content, date="2026-03-01T04:00:00Z"):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>'
        '<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/">'
        f"<responseDate>{date}</responseDate><request/>{content}</OAI-PMH>"
    )


def error(code):
    return reply(f'<error code="{code}">No.</error>')


class Repository(WebServer):
    """`records` is a sequence of metadata, with None for a record that is deleted."""

    def __init__(self, records=(), page_size=2, **options):
        super().__init__(self._answer, **options)
        self.records, self.page_size = records, page_size
        self.meddle = lambda start, page: page
        self.source = f"{self.url}/oai"

    def _answer(self, asked):
        start = int(asked.query.get("resumptionToken", "a/b+c=0").removeprefix("a/b+c="))
        end = min(start + self.page_size, len(self.records))
        records = "".join(map(self._record, range(start, end)))
        token = f"<resumptionToken>{f'a/b+c={end}' * (end < len(self.records))}</resumptionToken>"
        page = reply(f"<ListRecords>{records}{token}</ListRecords>")
        answer = self.meddle(start, page if records else error("noRecordsMatch"))
        return answer if isinstance(answer, Answer) else Answer(answer)

    def _record(self, number):
        metadata = self.records[number]
        status = ' status="deleted"' * (metadata is None)
        return (
            f"<record><header{status}><identifier>oai:example.org:{number}</identifier>"
            "<datestamp>2026-02-28</datestamp></header>"
            f"{f'<metadata>{metadata}</metadata>' if metadata else ''}</record>"
        )


class Theses:
    """So many records in epicur, each made when it is asked for."""

    def __init__(self, count, prefix="urn:example:t-", start="https://repo.example.org/"):
        self.count, self.prefix, self.start = count, prefix, start

    def __len__(self):
        return self.count

    def __getitem__(self, number):
        if number >= self.count:
            raise IndexError
        return epicur(f"{self.prefix}{number}", f"{self.start}{number}")
