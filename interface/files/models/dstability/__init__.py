"""D-Stability: a zip of JSON files that name each other by Id. Start with `model.py`.

`project.py` chooses a stage, and `stage.py` reads its zones. `states.py` follows the yield stress
from stage to stage, and `history.py` states it in SHANSEP's keys.
"""
