"""How the window writes numbers."""


def signed(value: float, decimals: int = 0) -> str:
    """With a plus or a real minus sign, which are equally wide. Zero has neither."""
    digits = f"{abs(value):.{decimals}f}"
    return digits if not float(digits) else ("+" if value > 0 else "−") + digits


def clock(seconds: float, decimals: int = 0) -> str:
    """1:05, or 1:05.2, or 1:01:05."""
    minutes, rest = divmod(round(max(seconds, 0), decimals) if decimals else int(max(seconds, 0)), 60)
    hours, minutes = divmod(int(minutes), 60)
    tail = f"{rest:0{decimals + 3 if decimals else 2}.{decimals}f}"
    return f"{hours}:{minutes:02d}:{tail}" if hours else f"{minutes}:{tail}"
