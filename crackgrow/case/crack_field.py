"""The `[crack_field]` table."""

from crackgrow.case.section import Section


class CrackField(Section):
    """Random cracks along a weld."""
