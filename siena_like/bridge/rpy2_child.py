"""The child process that hosts R through rpy2. Run as a script, with the R file to source."""

import sys

if __name__ == "__main__":
    from rpy2 import rinterface

    rinterface.initr()
    rinterface.baseenv["source"](sys.argv[1])
