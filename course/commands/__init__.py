"""The commands of `qcourse`, a module each."""
