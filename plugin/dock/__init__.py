"""The panel: a form for one study, the Run button and the ranking."""
