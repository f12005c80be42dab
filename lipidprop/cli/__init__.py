"""The command line: arguments in, one workflow called, result out."""
