"""Reads a list of cracks."""

from crackgrow.tables.reader import FilePath, read_table
from crackgrow.tables.roles import as_rows, check_agreement, read_roles

_FLAW = "(initial|measured)?(crack|flaw|defect|indication)?"
_CRACKS = {
    "depth": f"{_FLAW}((depth|height)(a0?)?|a0?(depth)?)|깊이|균열깊이|深さ|き裂深さ",
    "half_length": f"{_FLAW}((half|semi)(crack|surface)?length(c0?)?|c0?(halflength)?|lengthc)",
    "full_length": f"{_FLAW}((full|total)(crack|surface)?length(2c0?)?|((surface)?length)?2c0?|2c(full)?length)",
    "length": f"{_FLAW}(surface)?length|l|길이|균열길이|長さ|き裂長さ",
    "aspect_ratio": f"{_FLAW}(aspect(ratio)?(ac)?|a0?c0?)",
    "position": f"{_FLAW}(cent(re|er))?((position|location|pos)x?|x(position)?)|cent(re|er)|위치|位置",
}


def read_cracks(path: FilePath) -> list[dict[str, float]]:
    """The cracks of an inspection list: depth, half_length or aspect_ratio, and position, where each is given."""
    table = read_table(path, _CRACKS)
    table.refuse_lookalikes(
        {"position": "posit|locat|offset|distance|cent(re|er)|coord|start", "depth": "depth"}
        | ({} if table.find("full_length") or table.find("aspect_ratio") else {"half_length": "length"})
    )
    sizes = {"depth": "mm", "half_length": "mm", "full_length": "mm", "aspect_ratio": ""}
    if (length := table.find("length")) and not any(table.find(role) for role in list(sizes)[1:]):
        raise table.header_error(f"{length.label} may be c or 2c; call it 'half_length' or 'full_length'")
    if not any(map(table.find, sizes)):
        raise table.missing("depth")
    read, numbers = read_roles(table, sizes | {"position": "mm"})
    for role in sizes:
        if role in read:
            table.check(read[role] <= 0, numbers, f"{role} must be above 0")
    if "full_length" in read:
        half = read.pop("full_length") / 2
        given = read.setdefault("half_length", half)
        check_agreement(table, numbers, given, half, "full_length is not twice half_length", 0.05 * half)
    if read.keys() >= {"depth", "half_length", "aspect_ratio"}:
        ratio = read["depth"] / read["half_length"]
        cause = "aspect_ratio is not depth / half_length"
        check_agreement(table, numbers, read.pop("aspect_ratio"), ratio, cause, 0.05 * ratio + 0.005)
    return as_rows(read)
