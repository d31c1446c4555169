"""Polling that cannot hang a test run."""

import time


def until(done, seconds=120):
    """Yield again and again until `done()`, and fail if that takes too long."""
    deadline = time.monotonic() + seconds
    while not done():
        assert time.monotonic() < deadline, f"Still waiting after {seconds} s."
        yield


def wait_for(done, seconds=120):
    for _ in until(done, seconds):
        time.sleep(0.02)
