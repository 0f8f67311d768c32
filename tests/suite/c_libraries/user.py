"""Uses the shared library whose path is the argument, from a second thread."""

import ctypes
import sys
import threading

shapes = ctypes.CDLL(sys.argv[1])
shapes.notes_new.restype = ctypes.c_void_p
shapes.notes_add.argtypes = [ctypes.c_void_p, ctypes.c_char_p, ctypes.c_int64]
shapes.notes_print.argtypes = [ctypes.c_void_p]
TEXT = b"from Python"


def take_notes() -> None:
    notes = shapes.notes_new()
    shapes.notes_add(notes, TEXT, len(TEXT))
    shapes.notes_print(notes)


print(shapes.start_value(), hasattr(shapes, "apply"), flush=True)
thread = threading.Thread(target=take_notes)
thread.start()
thread.join()
