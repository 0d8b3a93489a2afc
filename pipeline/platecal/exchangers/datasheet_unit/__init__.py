"""A plate exchanger that is known only by its maker's datasheet."""

from platecal.exchangers.datasheet_unit.model import DatasheetModel

__all__ = ["DatasheetModel"]
