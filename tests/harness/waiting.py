import socket
import time


def free_port():
    """Return a port on which nothing listens, and which no other test will be given meanwhile.

    A connection that the listening side closes first lingers for a minute. Until then the kernel
    does not hand the port out, but a server can still ask for it by number.
    """
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = server.getsockname()
        with socket.create_connection(address):
            accepted, _ = server.accept()
            accepted.close()
    return address[1]


def eventually(condition, seconds=180):
    """Return the first true value of `condition`. The limit only keeps a failure from hanging."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.03)
    return result
