"""Dates as instants, on systems that know no time zone before 1970."""

from datetime import datetime


def posix_time(moment: datetime) -> float:
    """Return a moment in seconds since 1970. One with no zone is by this computer's clock.

    Windows refuses a local time before 1970, so today's offset from UTC stands in for that day's.
    """
    try:
        return moment.timestamp()
    except (OSError, OverflowError, ValueError):
        return moment.replace(tzinfo=datetime.now().astimezone().tzinfo).timestamp()
