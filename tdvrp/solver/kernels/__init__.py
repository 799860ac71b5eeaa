"""The compiled code. It works on arrays that its callers allocate, and releases the GIL."""
