"""Errors in, outcomes out: decoding batches of errors, and sorting the results."""
