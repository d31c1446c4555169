"""Traces turned into sentences and pictures, and the hosts that show them."""
