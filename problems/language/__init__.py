"""The formula language.

Text becomes tokens (`heading`, `tokens`), then a tree (`parser`). The tree is printed back (`printing`), given to
SymPy for the typeset gradient (`symbolic`), and turned into a graph of array operations (`lowering`, `graph`), which is
differentiated (`derivatives`) and compiled to NumPy (`program`). `building` puts these together.
"""
