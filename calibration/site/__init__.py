"""Statistics of a site's laboratory results, and the COVs to design with.

Start with `statistics.py`, which treats one property. `summarise.py` takes a whole site from its
readings to the result in `groups.py`. Reading the files is left to `slopecal.files.lab`.
"""
