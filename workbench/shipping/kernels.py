"""How the searches' and the pricing's small functions are compiled by Numba.

They pass each other named tuples of many arrays, and Numba would count a reference to every array
on every call. So they run without its memory manager (`_nrt=False`). The price is that none of
them can make an array: scratch space is made beforehand, in Python or in an `allocating`
kernel.

Numba's cache does not notice a change to a function in another file. After an edit, delete the
`__pycache__` folder of the kernels that call it.
"""

from numba import njit
from numba.extending import register_jitable

# Unless told not to, Numba also compiles a way in from C, with a second copy of the function.
_OPTIONS = {"no_cfunc_wrapper": True}

# A function that Python calls.
kernel = njit(cache=True, nogil=True, _nrt=False, **_OPTIONS)
# The same for one that makes arrays.
allocating = njit(cache=True, nogil=True, **_OPTIONS)
# A function that only compiled code calls, which spares compiling a way in from Python.
routine = register_jitable(_nrt=False, forceinline=False, **_OPTIONS)
# The same for one in a hot loop, where even passing the tuples would cost more than its work.
inlined = register_jitable(_nrt=False, forceinline=True, **_OPTIONS)
