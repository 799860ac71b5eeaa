"""Benchmark formats, spreadsheets in, sheets out."""
