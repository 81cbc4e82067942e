

include "rounded.pxd"
include "floats.pxd"
