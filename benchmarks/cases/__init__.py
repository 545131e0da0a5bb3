"""The cases that both the validation and the tests run.

They are real islands, made-up terrain and published check values.
"""
