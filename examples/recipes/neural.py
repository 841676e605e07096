"""A small neural network in NumPy that predicts the observables from the detectors."""

import numpy as np


def network(code, shots=100_000, hidden=64, steps=300, seed=0):
    """Train on shots of the code's own noise. The seed makes every copy the same network."""
    random = np.random.default_rng(seed)
    inputs, targets, shares = _training_set(code, shots, random)
    layers = [
        random.normal(0, 0.5, (code.num_checks + 1, hidden)),
        random.normal(0, 0.1, (hidden, code.num_logicals)),
    ]
    # Adam, on the cross entropy of the whole set.
    means, squares = ([np.zeros_like(layer) for layer in layers] for _ in range(2))
    for _ in range(steps):
        activations = np.maximum(inputs @ layers[0], 0)
        chances = (1 + np.tanh(activations @ layers[1] / 2)) / 2
        slopes = (chances - targets) * shares
        gradients = inputs.T @ (slopes @ layers[1].T * (activations > 0)), activations.T @ slopes
        for layer, mean, square, gradient in zip(layers, means, squares, gradients, strict=True):
            mean += 0.1 * (gradient - mean)
            square += 0.01 * (gradient**2 - square)
            layer -= 0.02 * mean / (np.sqrt(square) + 1e-12)

    def decode(syndromes):
        return np.maximum(_with_bias(syndromes) @ layers[0], 0) @ layers[1] > 0

    decode.batched = decode.predicts = True
    return decode


def _with_bias(syndromes):
    return np.column_stack([syndromes, np.ones(len(syndromes))])


def _training_set(code, shots, random):
    """The distinct shots, as inputs and targets, and the share of the shots that each makes up."""
    effects = np.vstack([code.checks.toarray(), code.logicals.toarray()]).T
    rows = np.zeros((shots, effects.shape[1]), np.uint8)
    for effect, times in zip(effects, random.binomial(shots, code.priors), strict=True):
        rows[random.choice(shots, times, replace=False)] ^= effect
    packed = np.packbits(rows, axis=1)  # whole rows sort far faster as single strings of bytes
    _, first, counts = np.unique(packed.view(f"V{packed.shape[1]}"), True, return_counts=True)
    detectors, observables = np.hsplit(rows[first], [code.num_checks])
    return _with_bias(detectors), observables, counts[:, None] / shots
