"""Compares the checker with libxml2 on random input. Run as `python3 -m scripts.differential`."""
