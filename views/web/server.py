"""Starting Streamlit on the app. The rest of its settings are in .streamlit/config.toml, beside app.py."""

from pathlib import Path

from streamlit.web.cli import main

_APP = Path(__file__).parents[2] / "app.py"


def serve(host: str, port: int, base_path: str) -> None:
    """Returns when the server is stopped."""
    # Streamlit's own greeting would ask a web service for this machine's public address.
    flags = {
        "server.port": port,
        "server.address": host,
        "server.baseUrlPath": base_path or None,
        "server.headless": True,
        "logger.hideWelcomeMessage": True,
        "logger.level": "warning",
    }
    given = [f"--{name}={value}" for name, value in flags.items() if value is not None]
    main(["run", str(_APP), *given], standalone_mode=False)
