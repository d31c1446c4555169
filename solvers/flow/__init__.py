"""HTSA, which follows the gradient flow, and the three methods that its paper compares it with."""
