"""The `[study]` table."""

from crackgrow.case.section import Section


class Study(Section):
    """How a population is drawn and what is asked of it."""
