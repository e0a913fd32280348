"""A device while it samples: reading it, judging its channels, and recording it.

A `Stream` runs a `Pump`, which reads the driver and notes `Events`. `check_stream` judges each
channel's `Health` from it. A `Recorder` writes it to files, a `Take` each, as its `Trigger` says.
"""
