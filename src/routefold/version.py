"""The version is written here alone, since an editable install's metadata goes stale when its checkout moves on."""

__version__ = "0.4.0"
