#!/usr/bin/env python
"""The same as the `settlement` command."""

from settlement.command import main

if __name__ == "__main__":
    main()
