"""python -m assur"""

import sys

from assur._cli import main

sys.exit(main())
