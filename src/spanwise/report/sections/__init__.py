"""One module for each kind of analysis, with a function `section(result, model)`."""
