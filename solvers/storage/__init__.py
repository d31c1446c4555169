"""A recording as versioned JSON. docs/trace-format.md describes the format, which every later release must read."""

from .decoder import UPLOAD_LIMIT, decode
from .disk import read_whole, write_whole
from .document import damaged
from .encoder import encode

__all__ = ["UPLOAD_LIMIT", "damaged", "decode", "encode", "read_whole", "write_whole"]
