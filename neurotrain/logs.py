"""The log that takes the details of errors, so that users are spared them."""

import logging
from logging.handlers import RotatingFileHandler

from neurotrain.home import log_file


def start_logging() -> None:
    """Send the package's log to its file. Where that cannot be written, the program runs without one."""
    logger = logging.getLogger("neurotrain")
    for old in list(logger.handlers):
        logger.removeHandler(old)
        old.close()
    try:
        log_file().parent.mkdir(parents=True, exist_ok=True)
        handler: logging.Handler = RotatingFileHandler(log_file(), maxBytes=1_000_000, backupCount=2, encoding="utf-8")
    except OSError:
        handler = logging.NullHandler()
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s"))
    logger.addHandler(handler)
    logging.raiseExceptions = False
