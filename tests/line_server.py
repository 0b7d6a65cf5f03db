"""A server on loopback for protocols of lines, which says whatever a test wants it to."""

from contextlib import suppress
from socketserver import StreamRequestHandler, ThreadingTCPServer
from threading import Thread


class LineServer(ThreadingTCPServer):
    """`answer` takes a client's line, or nothing for the greeting, and yields the bytes to send."""

    host, daemon_threads = "127.0.0.1", True

    def __init__(self, answer=None):
        super().__init__((self.host, 0), _Handler)
        self.answer, self.port = answer or self.answer, self.server_address[1]

    def __enter__(self):
        Thread(target=self.serve_forever, args=[0.005], daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class _Handler(StreamRequestHandler):
    disable_nagle_algorithm = True

    def handle(self):
        with suppress(OSError):  # the client has had enough
            self._answer(b"")
            for line in self.rfile:
                self._answer(line)

    def _answer(self, line):
        for chunk in self.server.answer(line):
            self.wfile.write(chunk)
