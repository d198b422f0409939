"""Each kind of failure that the suites find in a library that reads and writes instances."""

from .finding import Finding, text
from .scripts import OCCT_CHECK, OCCT_WRITE, STEP_IO_WRITE, STEPUTILS_WRITE
from .symptoms import RUSTSTEP_REFUSES, crashes, refuses, writes, writes_pattern

SOURCE = "#1=EXTERNAL_SOURCE(IDENTIFIER('a'));"
DATE = "#2=CALENDAR_DATE(2000,1,1);#3=DATE_ROLE('');#4=APPLIED_DATE_ASSIGNMENT(#2,#3,(#1));"
UNIT = "#1=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT($,.METRE.));"
MEASURE = UNIT + "#2=MEASURE_REPRESENTATION_ITEM('',LENGTH_MEASURE(1.),#1);"
EXPONENTS = "#1=DIMENSIONAL_EXPONENTS(0.,0.,0.,0.,0.,0.,0.);"
POINT = "#1=CARTESIAN_POINT('',(0.,0.));"
TWO_SECTIONS = f"DATA('a',('S'));{text('a')}ENDSEC;DATA('b',('S'));#2=APPLICATION_CONTEXT('b');"

FINDINGS = [
    Finding(
        "occt",
        "Reading an `externally_defined_general_property` ends in a segmentation fault.",
        "crashed: SIGSEGV",
        crashes(OCCT_CHECK),
        SOURCE + "#2=EXTERNALLY_DEFINED_GENERAL_PROPERTY('','',$,IDENTIFIER('b'),#1);",
        SOURCE + "#2=EXTERNALLY_DEFINED_CLASS('',$,IDENTIFIER('b'),#1);",
        trigger="EXTERNALLY_DEFINED_GENERAL_PROPERTY|EDGP",
    ),
    Finding(
        "occt",
        "It lacks the modules' SELECT extensions, such as a date assigned to an `action_method`.",
        r"\(items\) : Entity has illegal type",
        refuses(OCCT_CHECK),
        "#1=ACTION_METHOD('',$,'','');" + DATE,
        "#5=APPLICATION_CONTEXT('');#6=PRODUCT_CONTEXT('',#5,'');#1=PRODUCT('','',$,(#6));" + DATE,
    ),
    Finding(
        "occt",
        "It lacks entities such as `package` and `context_dependent_unit`, or does not "
        "take them where the modules allow them, so references to them fail.",
        "Entity has illegal type",
        refuses(OCCT_CHECK),
        EXPONENTS + "#2=CONTEXT_DEPENDENT_UNIT(#1,'piece');#3=MEASURE_WITH_UNIT(COUNT_MEASURE(1.),#2);",
        EXPONENTS + "#2=NAMED_UNIT(#1);#3=MEASURE_WITH_UNIT(COUNT_MEASURE(1.),#2);",
    ),
    Finding(
        "occt",
        "A `cartesian_transformation_operator` without its optional description is refused.",
        r"\(name\) not a quoted String",
        refuses(OCCT_CHECK),
        POINT + "#2=CARTESIAN_TRANSFORMATION_OPERATOR_3D('','',$,$,$,#1,$,$);",
        POINT + "#2=CARTESIAN_TRANSFORMATION_OPERATOR_3D('','','',$,$,#1,$,$);",
    ),
    Finding(
        "occt",
        "The members of a `value_range` are refused when they carry their type, as a SELECT value must.",
        r"\(representation_item\) not an Entity",
        refuses(OCCT_CHECK),
        MEASURE + "#3=VALUE_RANGE('',SET_REPRESENTATION_ITEM((#2)));",
        MEASURE + "#3=VALUE_RANGE('',(#2));",
    ),
    Finding(
        "occt",
        "`area_unit` and `volume_unit` are read as named units, as in AP214; the bundled resources and AP242 derive them.",
        r"\(dimensions\) not an Entity",
        refuses(OCCT_CHECK),
        UNIT + "#2=DERIVED_UNIT_ELEMENT(#1,2.);#3=AREA_UNIT((#2));",
        UNIT + "#2=DIMENSIONAL_EXPONENTS(2.,0.,0.,0.,0.,0.,0.);#3=AREA_UNIT(#2);",
    ),
    Finding(
        "occt",
        "A string is ended early at a doubled apostrophe before `)`.",
        "Count of Parameters|string is not closed",
        refuses(OCCT_CHECK),
        text("f(''x'');"),
        text("f(''x''y);"),
        trigger=r"''\)",
    ),
    Finding(
        "occt",
        "Text outside ASCII is written as raw UTF-8, in a file that declares an edition which forbids that.",
        "raw UTF-8",
        writes(OCCT_WRITE, "é"),
        text(r"\X2\00E9\X0\ "),
        text("e"),
    ),
    Finding(
        "occt",
        r"A tab is written as `\T\`, which Part 21 does not have, and a line feed as `\N\`, which means nothing.",
        "lone backslash",
        writes(OCCT_WRITE, r"a\T\b"),
        text(r"a\X\09b"),
        text("a b"),
    ),
    Finding(
        "occt",
        r"`\\N\\` in a string, which is a letter between two backslashes, is written as `\N\`, which means nothing.",
        "the meaning changed",
        writes(OCCT_WRITE, r"a\N\b"),
        text(r"a\\N\\b"),
        text(r"a\\M\\b"),
        trigger=r"\\\\N\\\\",
    ),
    Finding(
        "occt",
        "A long string may be wrapped with indented lines, which puts spaces into it.",
        r"the meaning changed: .* to .*  ",
        writes(OCCT_WRITE, "x  "),
        f"#1=EXTERNAL_CLASS_LIBRARY(IDENTIFIER('{'x' * 200}'));",
        "#1=EXTERNAL_CLASS_LIBRARY(IDENTIFIER('x'));",
    ),
    Finding(
        "occt",
        "A file with named DATA sections is refused.",
        "ReadFile failed",
        refuses(OCCT_CHECK),
        TWO_SECTIONS,
        text("a"),
        trigger=r"DATA\(",
    ),
    Finding(
        "steputils",
        "A real with one digit and an exponent is written without its decimal point.",
        "a real needs its decimal point",
        writes(STEPUTILS_WRITE, "(1E"),
        "#1=A(1.E-12);",
        "#1=A(1.5E-12);",
    ),
    Finding(
        "steputils",
        "A file with named DATA sections is refused.",
        "after DATA",
        refuses(STEPUTILS_WRITE),
        TWO_SECTIONS,
        text("a"),
    ),
    Finding(
        "step-io",
        "An instance in the external mapping of conformance class 2 is written so too, in a file that declares class 1.",
        "external mapping",
        writes_pattern(STEP_IO_WRITE, r"'2;1'.*APPLICATION_CONTEXT_ELEMENT", "class 1 has the external mapping"),
        text("a") + "#2=(APPLICATION_CONTEXT_ELEMENT('',#1)PRODUCT_CONTEXT('b'));",
        text("a") + "#2=PRODUCT_CONTEXT('',#1,'b');",
        level="2;2",
    ),
    Finding(
        "ruststep",
        "An empty list is refused.",
        "Error while tokenizing",
        RUSTSTEP_REFUSES,
        "#1=A(());",
        "#1=A((1));",
        trigger=r"[(,]\(\)",
    ),
    Finding(
        "ruststep",
        "A string with a doubled apostrophe is refused.",
        "Error while tokenizing",
        RUSTSTEP_REFUSES,
        text("it''s"),
        text("its"),
        trigger=r"[^(,]''|''[^,)]",
    ),
]
