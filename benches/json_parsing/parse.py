"""Parse a file into a tree twenty times, and print the length of the outermost array."""

import json
import sys
from pathlib import Path

text = Path(sys.argv[1]).read_bytes()
for _ in range(20):
    print(len(json.loads(text)))
