"""`python -m dashboard [STREAMLIT OPTIONS]`: what `eeglens` starts."""

import os
import sys
import threading
from pathlib import Path

from analysis.core.errors import UserError
from dashboard import internals
from dashboard.state import server, visitor


def main() -> None:
    root = Path(__file__).resolve().parents[1]
    installed = root / "eeglens_app"  # where a wheel puts app.py, pages/ and .streamlit/
    app = (installed if installed.is_dir() else root) / "app.py"
    try:
        visitor.days_kept(own_machine=True)
    except UserError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    server.prepare()
    if os.environ.get("EEGLENS_WARM_UP") != "0":
        threading.Thread(target=server.warm_up, daemon=True).start()
    internals.serve(str(app), sys.argv[1:])


if __name__ == "__main__":
    main()
