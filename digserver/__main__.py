import sys

from digserver.cli import main

sys.exit(main())
