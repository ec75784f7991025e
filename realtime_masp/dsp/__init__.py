"""Numbers in, numbers out: the transform, the MASP product, pitch and harmonicity."""
