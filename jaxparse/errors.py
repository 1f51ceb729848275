"""The error for bad input, and the checks on settings that raise it."""


class InputError(ValueError):
    """A file, text, label, setting or model cannot be used. The message names the cause and the fix."""


def positive(settings: object, *names: str) -> None:
    for name in names:
        if not getattr(settings, name) > 0:
            raise InputError(f"{name} must be above 0, not {getattr(settings, name)}")


def at_least(settings: object, **floors: float) -> None:
    for name, floor in floors.items():
        if not getattr(settings, name) >= floor:
            raise InputError(f"{name} must be at least {floor}, not {getattr(settings, name)}")


def below(settings: object, **ceilings: float) -> None:
    for name, ceiling in ceilings.items():
        if not getattr(settings, name) < ceiling:
            raise InputError(f"{name} must be below {ceiling}, not {getattr(settings, name)}")


def one_of(settings: object, **choices: tuple[str, ...]) -> None:
    for name, allowed in choices.items():
        if getattr(settings, name) not in allowed:
            raise InputError(f"{name} must be one of {', '.join(allowed)}, not {getattr(settings, name)!r}")
