"""The textbook decoder of the Steane code, for verified_steane.stim."""


def decoder(code):
    """Read the last three detectors as the position of one flipped qubit, from 1 to 7."""

    def decode(syndrome):
        position = syndrome[-3] + 2 * syndrome[-2] + 4 * syndrome[-1]
        return [position in (1, 2, 3)]  # the observable is on the first three qubits

    decode.predicts = True
    return decode
