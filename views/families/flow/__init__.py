"""Gradient flow and limited memory: HTSA, IMPBOT, L-BFGS and scaled Fletcher-Reeves."""
