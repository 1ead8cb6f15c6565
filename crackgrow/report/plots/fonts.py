"""Letters that Matplotlib's own font lacks, such as Korean and Japanese."""

from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

# Those of Linux, Windows and macOS.
_FALLBACKS = (
    *("Noto Sans CJK JP", "Noto Sans KR", "Noto Sans JP", "NanumGothic", "IPAGothic", "WenQuanYi Zen Hei"),
    *("Malgun Gothic", "Yu Gothic", "Microsoft YaHei"),
    *("Apple SD Gothic Neo", "Hiragino Sans", "Arial Unicode MS"),
)


@cache
def fallback_fonts() -> list[str]:
    """Those that are installed."""
    installed = set(font_manager.get_font_names())
    return [name for name in _FALLBACKS if name in installed]


@cache
def _is_drawn(letter: str) -> bool:
    files = map(font_manager.findfont, ["DejaVu Sans", *fallback_fonts()])
    return any(font_manager.get_font(file).get_char_index(ord(letter)) for file in files)


def missing_letters(figure: Figure) -> str:
    """Those in the figure that no installed font has."""
    letters = {letter for text in figure.findobj(Text) for letter in text.get_text() if not letter.isascii()}
    return "".join(sorted(letter for letter in letters if not _is_drawn(letter)))
