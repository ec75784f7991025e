"""How the window writes times."""


def clock(seconds: float, decimals: int = 0) -> str:
    """1:05, or 1:05.2, or 1:01:05."""
    minutes, rest = divmod(round(max(seconds, 0), decimals) if decimals else int(max(seconds, 0)), 60)
    hours, minutes = divmod(int(minutes), 60)
    tail = f"{rest:0{decimals + 3 if decimals else 2}.{decimals}f}"
    return f"{hours}:{minutes:02d}:{tail}" if hours else f"{minutes}:{tail}"
