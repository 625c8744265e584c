"""``python -m qapbnb`` runs the program that the package calls, for example to verify a proof."""

import os
import sys

from ._program import find

program = find()
os.execv(program, [program, *sys.argv[1:]])
