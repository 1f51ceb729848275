"""The labels as an array, and the names under which `verdict`'s functions were released for arrays."""

import numpy as np

from jaxparse.trees.verdict import LABEL_NAMES, label_number, neutrality, sigmoid

LABELS = np.array(LABEL_NAMES)
sigmoids, neutralities, label_numbers = sigmoid, neutrality, label_number
