"""The textbook trust-region method, and TRFBB with the two methods that its paper compares it with."""
