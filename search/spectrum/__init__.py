"""Estimates the failure rate at every weight, by sequential Monte Carlo. It proves nothing.

Failures are sampled directly at a weight where they are common. Populations of them then lose one
fault at a time, and the share that goes on failing gives each lower weight's rate. docs/spectrum.md
describes the method.

| File | Step |
|---|---|
| `ladder` | Holds the faults' odds and each weight's chance, and finds the weight to start from |
| `rounds` | Runs independent populations as shards |
| `populations` | Takes a batch of populations down the weights |
| `moves` | Draws errors, and changes them reversibly |
"""
