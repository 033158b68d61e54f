"""The words that laboratories write in their headings, and what each stands for."""

import re
from typing import NamedTuple

# The tests that the reader treats specially.
SHEAR_BOX = "shear box"
RING_SHEAR = "ring shear"
UNCONFINED = "unconfined compression"
UNDRAINED_TRIAXIAL = "undrained triaxial"
EFFECTIVE_TRIAXIAL = "effective triaxial"
TRIAXIAL_CU = "triaxial CU"
TRIAXIAL_CAU = "triaxial CAU"
TRIAXIAL_EXTENSION = "triaxial extension"
SIMPLE_SHEAR = "simple shear"
PENETROMETER = "penetrometer"
FALL_CONE = "fall cone"
#: The tests whose strengths are always in total stress.
UNDRAINED_TESTS = (UNDRAINED_TRIAXIAL, UNCONFINED)
#: The triaxial tests whose c and phi may be in either total or effective stress.
CU_TESTS = (TRIAXIAL_CU, TRIAXIAL_CAU, TRIAXIAL_EXTENSION)
#: The tests whose su is that at the stress to which the laboratory consolidated the specimen.
CONSOLIDATED_TESTS = (*CU_TESTS, EFFECTIVE_TRIAXIAL, SIMPLE_SHEAR)
#: A statement of a specimen's condition that says it is not the soil as it lay in the ground.
REMOULDED = re.compile(r"(?i)\b(re-?(mou?ld|compact|constitut)|compacted)|^disturbed")

#: Symbols, and the words for them. Primes, phis and degree signs each have many look-alikes.
SYMBOLS = str.maketrans(
    {
        **dict.fromkeys("'`\u00b4\u2018\u2019\u2032\u02b9\u02bc", " effective "),
        **dict.fromkeys("\u03c6\u03d5\u03a6\u0278\u00f8\u00d8\u2205", " phi "),
        **dict.fromkeys("\u00b0\u00ba\u02da", " deg "),
        "\N{GREEK SMALL LETTER GAMMA}": " gamma ",
        "\N{GREEK SMALL LETTER RHO}": " rho ",
        "\N{GREEK SMALL LETTER SIGMA}": " sigma ",
        "\N{GREEK SMALL LETTER TAU}": " tau ",
        "%": " percent ",
        "#": " no ",
    }
)
#: Patterns and their replacements, in order. They give subscripts and synonyms one spelling.
REWRITES = (
    (r"\b([scq]) u\b", r"\1u"),
    (r"\b(c|phi|tau|su|cu)(r|res|p|peak|eff|rem)\b", r"\1 \2"),
    (r"\b(c|phi)(cu|uu|cd)\b", r"\1 \2"),
    (r"\b(gamma|rho)(b|t|d|sat|dry|bulk)\b", r"\1 \2"),
    (r"\bphi ?u\b", "phi total"),
    (r"\bsigman\b", "sigma n"),
    (r"\btanphi\b", "tan phi"),
    (r"\bunit ?(weight|wt)\b|\buw\b", "weight"),
    (r"\bfrictionangle\b|\bshear(ing)? resistance\b", "friction"),
    (r"\bpost peak\b|\bcritical state\b|\bconstant volume\b", "softened"),
)
#: Each test, and a pattern for its spellings. A particular test comes before a general one.
TEST_PATTERNS = {
    RING_SHEAR: r"(small |large )?(ring shear|rshear)",
    SIMPLE_SHEAR: r"(direct )?simple shear|(ck [0o] u |cko?u )?dss",
    SHEAR_BOX: r"(small |large )?(shear ?box|direct ?shear|sbox)|ds|dst|sb",
    UNCONFINED: r"unconfined( compressi(on|ve))?|ucs|uct|uc",
    UNDRAINED_TRIAXIAL: r"(tx)?uum?|(unconsolidated|quick) undrained|qut"
    r"|(?<!consolidated )undrained triaxial",
    TRIAXIAL_EXTENSION: r"(c[ia]|cko|ck [0o] )ue|triaxial extension|txe",
    TRIAXIAL_CAU: r"(ca|cko|ck [0o] )uc?",
    TRIAXIAL_CU: r"consolidated undrained|ciuc?|txcu|(?<=triaxial )cu|cu(?= triaxial)",
    "triaxial CD": r"consolidated drained|c[ia]dc?|(tx)?cd",
    "triaxial": r"triaxial( compression)?|txc?",
    "torvane": r"torvane",
    "field vane": r"(field|in situ) vane|fvt?",
    "laboratory vane": r"lab(oratory)? vane",
    "hand vane": r"hand vane|hsv",
    "vane": r"vane|vst",
    PENETROMETER: r"(pocket |hand )?pen(etrometer)?|pp",
    FALL_CONE: r"fall cone",
}
#: The qualifiers, which say what kind of strength or weight is meant, and their spellings.
_QUALIFIER_SPELLINGS = {
    "peak": "peak p",
    "residual": "residual res resid r",
    "softened": "softened ultimate cv cs",
    "effective": "effective eff prime dash drained",
    "total": "total",
    "undrained": "undrained",
    "remoulded": "remoulded remolded rem recompacted reconstituted",
    "saturated": "saturated sat",
    "dry": "dry d",
}
QUALIFIER_OF = {
    word: qualifier for qualifier, words in _QUALIFIER_SPELLINGS.items() for word in words.split()
}
#: Words that add nothing to a heading's meaning.
FILLERS = {
    *("of", "the", "at", "from", "in", "test", "tests", "result", "results", "value"),
    *("measured", "lab", "laboratory", "failure", "stress", "strength", "parameters", "data"),
    *("intact", "undisturbed"),
}


class QuantityWords(NamedTuple):
    """A heading names a quantity if it has one of `names`, and no other words but `extras`."""

    names: str
    extras: str


QUANTITIES = {
    "cohesion": QuantityWords("c cohesion coh", "intercept apparent soil"),
    "friction_angle": QuantityWords("phi friction fi", "angle internal soil"),
    "tan_phi": QuantityWords("tan", "phi friction angle"),
    "su": QuantityWords("su cu", "shear cohesion"),
    "qu": QuantityWords("qu", "compressive"),
    "unit_weight": QuantityWords(
        "weight gamma density rho", "bulk b t wet moist natural initial soil situ"
    ),
    "normal_stress": QuantityWords("normal sigma vertical", "n v applied pressure"),
    "shear_stress": QuantityWords("shear tau", "f max maximum"),
}
#: The roles of columns that are not results. Each has its headings, without their spaces, from
#: the surest to the least sure.
ROLES = {
    "stratum": "stratum strata layer soillayer soilunit geologicalunit geologicunit geolunit "
    "geotechnicalunit unit formation geology soiltype soil material materialtype lithology horizon "
    "soilclass uscs",
    "sample": "sample labsample fieldsample",
    "id": "id labid specimen testid testno testnumber testref ref no",
    "location": "borehole boring bh hole location loca exploratoryhole testpit trialpit",
    "depth": "depth sampledepth depthtop topdepth depthfrom sampletop",
    "test": "test testtype typeoftest testmethod method type",
    "property": "property parameter quantity variable measurement",
    "value": "value result measuredvalue",
    "units": "units uom",
}


def is_remoulded_test(test: str) -> bool:
    """Whether a test's specimens are remoulded, as those in a ring shear apparatus always are."""
    return test == RING_SHEAR or test.startswith("remoulded ")
