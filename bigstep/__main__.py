import os
import sys

# `python -m` puts the working folder first, where a student's files may have the names of ours.
if sys.path[0] == os.getcwd() and not os.path.isdir("bigstep"):
    del sys.path[0]

from bigstep.cli import main

main()
