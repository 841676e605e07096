"""Writes fitted.dem, a stand-in for a model that was fitted to a device with one bad detector."""

import stim

from qradius.codes import memory

BAD, WORSE_BY = stim.target_relative_detector_id(9), 20

fitted = stim.DetectorErrorModel()
for line in memory(3).model(decomposed=True).flattened():
    if line.type == "error" and BAD in line.targets_copy():
        fitted.append("error", WORSE_BY * line.args_copy()[0], line.targets_copy())
    else:
        fitted.append(line)
fitted.to_file("fitted.dem")
