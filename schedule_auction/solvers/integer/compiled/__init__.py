"""A simplex method made for long searches, which is slow to load and then several times as fast.

It spends nothing on fixed columns, and little on starting from another node's basis. Its loops are
compiled by Numba, whose cache notices a change only in the file of the function that Python calls:
after editing `factors.py`, delete `__pycache__` here.
"""
