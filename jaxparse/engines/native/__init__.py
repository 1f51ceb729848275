"""The best tree on a CPU, in C++. It needs neither JAX nor a compiler at run time."""
