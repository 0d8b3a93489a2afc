"""Several packs in one frame, joined by named streams: a pasteuriser, for one."""
