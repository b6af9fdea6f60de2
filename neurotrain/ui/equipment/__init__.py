"""The guided equipment check and its verdict."""

from neurotrain.ui.equipment.screen import EquipmentScreen

__all__ = ["EquipmentScreen"]
