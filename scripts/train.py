"""The same as `lipidprop train`."""

import sys

from lipidprop.cli.main import app

if __name__ == "__main__":
    app(["train", *sys.argv[1:]], prog_name="lipidprop", windows_expand_args=False)
