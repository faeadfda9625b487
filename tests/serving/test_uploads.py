import io

from django.test import RequestFactory

from registry.serving.uploads import WholeBodies


def send(body, length):
    def echo(environ, start_response):
        start_response("200 OK", [])
        return [environ["wsgi.input"].read()]

    head = []
    environ = RequestFactory().post("/").environ
    environ |= {"CONTENT_LENGTH": str(length), "wsgi.input": io.BytesIO(body)}
    reply = b"".join(WholeBodies(echo)(environ, lambda *given: head.extend(given)))
    return head[0][:3], reply


def test_a_whole_body_is_passed_on():
    assert send(b"x" * 300_000, 300_000) == ("200", b"x" * 300_000)


def test_a_body_that_is_cut_short_is_not_acted_on():
    status, reply = send(b"purpose=Half of", 100)
    assert (status, b"shorter than its Content-Length" in reply) == ("400", True)
