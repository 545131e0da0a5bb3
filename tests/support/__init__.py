"""Made-up inputs and slow, obvious checks that several test files share."""
