"""The regulator's forms, in WTForms. `draw` in `macros/forms.html` draws a field."""
