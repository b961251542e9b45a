import sys

from routefold.cli.main import main

sys.exit(main())
