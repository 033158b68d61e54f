"""Laws of strength, each as a function of the stress at one point.

They know nothing of slices, and any kernel may call them. `curves` gives the tangent to a curved
envelope, `undrained` the strengths by SHANSEP and after a drawdown, and `columns` names the columns
of `layout.Laws`. `methods.stages` applies them to the bases of a slip surface.
"""
