"""The public functions that join several layers. The commands are built on them too."""
