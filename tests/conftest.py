from hypothesis import settings

# Seeded, and with no deadline, since the first call compiles.
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=25)
settings.load_profile("seeded")
