#!/usr/bin/env python3
"""Print the median milliseconds from an edit in a file of 5,000 lines to its diagnostics.

usage: lsp_latency.py SX
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import IO, Any

LINES = 5000
EDITS = 21

Message = dict[str, Any]


def send(stream: IO[bytes], message: Message) -> None:
    body = json.dumps({"jsonrpc": "2.0", **message}).encode()
    stream.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
    stream.flush()


def receive(stream: IO[bytes]) -> Message:
    header = stream.readline()
    if not header:
        sys.exit("the server has stopped")
    stream.readline()
    message: Message = json.loads(stream.read(int(header.split(b":")[1])))
    return message


def measure(to_server: IO[bytes], from_server: IO[bytes], file: Path) -> list[float]:
    send(to_server, {"id": 1, "method": "initialize", "params": {"capabilities": {}}})
    receive(from_server)
    document = {"uri": file.as_uri(), "languageId": "sx", "version": 0, "text": file.read_text()}
    send(to_server, {"method": "textDocument/didOpen", "params": {"textDocument": document}})
    receive(from_server)
    fault, times = "BROKEN : u8 : 256;", []
    for version in range(1, EDITS + 1):
        # The fault is typed in and taken out by turns, so that every answer shows that its edit was seen.
        errors = version % 2
        ends = {"start": {"line": 0, "character": 0}, "end": {"line": 0, "character": 0 if errors else len(fault)}}
        change = {"range": ends, "text": fault if errors else ""}
        params = {"textDocument": {"uri": file.as_uri(), "version": version}, "contentChanges": [change]}
        started = time.perf_counter()
        send(to_server, {"method": "textDocument/didChange", "params": params})
        answer = receive(from_server)["params"]
        times.append(time.perf_counter() - started)
        if answer["version"] != version or len(answer["diagnostics"]) != errors:
            sys.exit(f"edit {version} got a wrong answer: {answer}")
    send(to_server, {"id": 2, "method": "shutdown"})
    receive(from_server)
    send(to_server, {"method": "exit"})
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sx", help="the compiler, from a release build")
    generator = [sys.executable, str(Path(__file__).with_name("big-program")), "sx", str(LINES)]
    command = [parser.parse_args().sx, "lsp"]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "big.sx")
        file.write_bytes(subprocess.check_output(generator))
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
            assert server.stdin and server.stdout
            times = measure(server.stdin, server.stdout, file)
    print(f"{statistics.median(times) * 1000:.1f}")


if __name__ == "__main__":
    main()
