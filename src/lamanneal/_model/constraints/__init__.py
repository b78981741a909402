"""From the conditions of `require` to gaps that the kernel weighs, and to spaces that hold them."""
