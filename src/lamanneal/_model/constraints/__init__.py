"""From the conditions of `require` to residuals for the kernel, and to spaces that hold them."""
