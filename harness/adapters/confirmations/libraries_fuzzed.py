"""The further kinds of failure that campaigns have found in those libraries, each with its shrunk input."""

from .finding import Finding, text
from .scripts import OCCT_CHECK, OCCT_WRITE, STEPUTILS_WRITE
from .symptoms import RUSTSTEP_REFUSES, Symptom, loses, refuses, writes


def found(implementation: str, fault: str, symptom: Symptom, shown_by: str, change: tuple[str, str]) -> Finding:
    """`change` turns the input into one that does not show the symptom."""
    return Finding(implementation, fault, "", symptom, shown_by, shown_by.replace(*change))


UNIT = "#1=DIMENSIONAL_EXPONENTS(1.,1.,1.,1.,1.,1.,1.);#2=NAMED_UNIT(#1);"

FUZZ_FINDINGS = [
    found(
        "occt",
        "An integer beyond 32 bits wraps round, without a message.",
        writes(OCCT_WRITE, "-2147483648"),
        "#1=PRECISION_QUALIFIER(2147483648);",
        ("648", "647"),
    ),
    found(
        "occt",
        "A `descriptive_measure` loses its value.",
        loses(OCCT_WRITE, "DESCRIPTIVE_MEASURE('a')", "COUNT_MEASURE(1.)"),
        UNIT + "#3=MEASURE_WITH_UNIT(DESCRIPTIVE_MEASURE('a'),#2);",
        ("DESCRIPTIVE_MEASURE('a')", "COUNT_MEASURE(1.)"),
    ),
    found(
        "occt",
        "A `luminous_intensity_measure` loses its type.",
        loses(OCCT_WRITE, "_MEASURE(1.)"),
        "#1=VALUE_REPRESENTATION_ITEM('a',LUMINOUS_INTENSITY_MEASURE(1.));",
        ("LUMINOUS_INTENSITY", "LENGTH"),
    ),
    found(
        "occt",
        "The parts of a complex instance are written out of order.",
        writes(OCCT_WRITE, "RATIO_UNIT() NAMED_UNIT"),
        "#1=(NAMED_UNIT(*)RATIO_UNIT()SI_UNIT($,.RADIAN.));",
        ("RATIO", "PLANE_ANGLE"),
    ),
    found(
        "occt",
        "Backslashes that look like an escape are written single, and so become one.",
        writes(OCCT_WRITE, r"'\S\a'"),
        text(r"\\S\\a"),
        (r"\\S", r"\\M"),
    ),
    found(
        "occt",
        "An instance with a comment after its name is lost.",
        loses(OCCT_WRITE, "CONDITION"),
        "#1=ORGANIZATION($,'a',$);#2/* note */=CONDITION('a',$,'a','a');",
        ("/* note */", ""),
    ),
    found(
        "occt",
        "An instance with a print directive in it is lost.",
        loses(OCCT_WRITE, "OBJECT_ROLE"),
        r"#1=OBJECT_ROLE\N\('a',$);#2=GROUP('a',$);",
        ("\\N\\", ""),
    ),
    found(
        "occt",
        "A line break in a reference makes two parameters of it.",
        writes(OCCT_WRITE, ",1);"),
        "#81=DIMENSIONAL_EXPONENTS(1.,1.,1.,1.,1.,1.,1.);#6=NAMED_UNIT(#8\n1);",
        ("\n", ""),
    ),
    found(
        "occt",
        "A string runs on into a comment after it, if that holds an apostrophe and `)`.",
        writes(OCCT_WRITE, "/*"),
        "#1=GROUP('a','6'/* #1=A('x'); */);",
        ("A('x');", "A"),
    ),
    found(
        "occt",
        "A comment between `DATA` and its semicolon is refused; so is a line break or a print directive there.",
        refuses(OCCT_CHECK),
        "DATA/* note */;" + text("a"),
        ("/* note */", ""),
    ),
    found(
        "occt",
        "A space between `DATA` and its semicolon is refused.",
        refuses(OCCT_CHECK),
        "DATA ;" + text("a"),
        (" ;", ";"),
    ),
    found(
        "occt",
        "A `cartesian_transformation_operator` gets its description in place of both its names.",
        loses(OCCT_WRITE, "'one'"),
        "#1=CARTESIAN_POINT('a',(1.,1.,1.));#2=CARTESIAN_TRANSFORMATION_OPERATOR('one','two','three',$,$,#1,$);",
        ("'three'", "'one'"),
    ),
    found(
        "occt",
        "A line break in an escape turns its character into `?`.",
        writes(OCCT_WRITE, "'?2'"),
        "#1=APPLICATION_CONTEXT('a');#2=PRODUCT_CONTEXT('a',#1,'\\X2\\0069\n\\X0\\2');",
        ("\n", ""),
    ),
    found(
        "steputils",
        "A control character is written raw.",
        writes(STEPUTILS_WRITE, "\t"),
        text("\\X2\\0009\\X0\\"),
        ("0009", "00E9"),
    ),
    found(
        "steputils",
        "A print directive in a string is taken for text.",
        writes(STEPUTILS_WRITE, r"\\F\\"),
        text(r"\F\4"),
        ("\\F\\", ""),
    ),
    found(
        "steputils",
        "A comment after a parameter is refused.",
        refuses(STEPUTILS_WRITE),
        "#1=A(''/* note */);",
        ("/* note */", ""),
    ),
    *(
        found(implementation, f"{what} is refused.", symptom, shown_by, (sign, ""))
        for implementation, symptom in (("steputils", refuses(STEPUTILS_WRITE)), ("ruststep", RUSTSTEP_REFUSES))
        for what, shown_by, sign in (
            ("A line break in a keyword", "DA\nTA;#1=A(1);", "\n"),
            ("A print directive between tokens", r"#1=A(1,\N\2);", "\\N\\"),
        )
    ),
]
