"""The reserving models, each behind the protocol in `protocol.py`."""
