"""A line above the picture that says how a run ended, and may offer what to do next."""

from PySide6.QtWidgets import QFrame, QHBoxLayout, QLabel, QPushButton

from plastica.widgets.theme import (
    ERROR,
    ERROR_GROUND,
    GOOD_GROUND,
    SUPPORT,
    WARNING,
    WARNING_GROUND,
    having,
    icon,
    plain_label,
)

_LOOKS = {
    "good": ("check-circle", SUPPORT, GOOD_GROUND),
    "warning": ("alert", WARNING, WARNING_GROUND),
    "error": ("alert-circle", ERROR, ERROR_GROUND),
}


class Banner(QFrame):
    def __init__(self) -> None:
        super().__init__()
        having(self, objectName="banner")
        self.mark = QLabel()
        self.text = plain_label(wrap=True)
        self.offer = QPushButton()
        row = QHBoxLayout(self)
        row.setContentsMargins(8, 5, 8, 5)
        for widget in (self.mark, self.text, self.offer):
            row.addWidget(widget, stretch=widget is self.text)
        self.hide()

    def say(self, look: str, text: str, offer: str = "") -> None:
        name, colour, background = _LOOKS[look]
        self.setStyleSheet(f"#banner {{ background: {background.name()}; }}")
        self.mark.setPixmap(icon(name, colour).pixmap(18))
        self.text.setText(text)
        self.offer.setText(offer)
        self.offer.setVisible(bool(offer))
        self.show()
