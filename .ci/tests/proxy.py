"""An HTTP proxy on loopback that gives a server's clients the faults of an object store."""

import http.client
import select
import socket
import struct
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

SLOW_DOWN = b"<Error><Code>SlowDown</Code><Message>Reduce your request rate.</Message></Error>"


class Proxy(ThreadingHTTPServer):
    """`fault` maps the number of a ranged read to None, "throttle", "reset", "slow" or "hang"."""

    request_queue_size = 512

    def __init__(self, target):
        super().__init__(("127.0.0.1", 0), Relay)
        self.target = target
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.fault = lambda number: None
        self.given = []
        self.lock = threading.Lock()
        self.reads = self.waiting = self.most_waiting = 0
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def handle_error(self, request, client_address):
        """Clients hang up when they like."""

    def begin(self, ranged):
        with self.lock:
            self.waiting += 1
            self.most_waiting = max(self.most_waiting, self.waiting)
            self.reads += ranged
            fault = self.fault(self.reads) if ranged else None
            self.given += [fault] if fault else []
            return fault

    def end(self):
        with self.lock:
            self.waiting -= 1


class Relay(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def log_message(self, *_):
        pass

    def do_GET(self):
        fault = self.server.begin("Range" in self.headers)
        try:
            time.sleep(3 if fault == "slow" else 0.02)
            if fault == "hang":
                select.select([self.connection], [], [])
                self.close_connection = True
                return
            if fault == "throttle":
                status, headers, body = 503, [("Content-Length", len(SLOW_DOWN))], SLOW_DOWN
            else:
                status, headers, body = self.forward()
        finally:
            self.server.end()
        self.send_response_only(status)
        for name, value in headers:
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if fault == "reset" else body)
        if fault == "reset":
            time.sleep(0.05)
            self.connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            self.rfile.close()
            self.connection.close()
            self.close_connection = True

    do_HEAD = do_GET

    def forward(self):
        server = http.client.HTTPConnection("127.0.0.1", self.server.target)
        try:
            server.request(self.command, self.path, headers=dict(self.headers))
            answer = server.getresponse()
            body = answer.read()
            headers = [x for x in answer.getheaders() if x[0] != "Transfer-Encoding"]
            if answer.getheader("Content-Length") is None:
                headers.append(("Content-Length", len(body)))
            return answer.status, headers, body
        finally:
            server.close()
