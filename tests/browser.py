"""Debian's Chromium, or another on the PATH."""

import shutil

_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]


def chromium_path():
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


def launched(playwright):
    return playwright.chromium.launch(executable_path=chromium_path(), args=_QUIET)
