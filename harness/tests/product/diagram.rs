//! `stepconform diagram`. The expected symbols are those of ISO 10303-11 annex D.

use crate::picture::Picture;
use crate::support::{Folder, stepconform};

const TOOLS: &str = "
SCHEMA Tools;
TYPE owner = EXTENSIBLE SELECT; END_TYPE;
ENTITY Tool; END_ENTITY;
ENTITY Bench; END_ENTITY;
ENTITY Shop; END_ENTITY;
ENTITY Unmentioned; END_ENTITY;
END_SCHEMA;";

const PEGS: &str = "
SCHEMA Pegs_arm;
USE FROM Tools (Tool, owner, Bench AS table, Unmentioned);
REFERENCE FROM Tools (Shop);
TYPE size = LIST [1:3] OF REAL; WHERE wr1 : SIZEOF(SELF) > 1; END_TYPE;
TYPE hue = EXTENSIBLE ENUMERATION OF (red); END_TYPE;
TYPE peg_owner = EXTENSIBLE GENERIC_ENTITY SELECT BASED_ON owner WITH (Board, Shop); END_TYPE;
ENTITY Peg ABSTRACT SUPERTYPE OF (ONEOF (Round, Square) ANDOR Spare);
  code : STRING;
  colour : OPTIONAL hue;
  made_with : Tool;
DERIVE
  sizes : size := [1., 2.];
INVERSE
  board : SET [0:1] OF Board FOR pegs;
UNIQUE
  ur1 : code;
END_ENTITY;
ENTITY Round SUBTYPE OF (Peg); SELF\\Peg.made_with RENAMED lathe : Lathe; END_ENTITY;
ENTITY Square SUBTYPE OF (Peg); END_ENTITY;
ENTITY Spare SUBTYPE OF (Peg); END_ENTITY;
ENTITY Lathe SUBTYPE OF (Tool); END_ENTITY;
ENTITY Saw SUBTYPE OF (Tool); END_ENTITY;
ENTITY Board; pegs : LIST [2:?] OF UNIQUE Peg; lies_on : table; END_ENTITY;
SUBTYPE_CONSTRAINT both FOR Tool; Lathe AND Saw; END_SUBTYPE_CONSTRAINT;
RULE few FOR (Board); WHERE wr1 : SIZEOF(Board) < 9; END_RULE;
END_SCHEMA;";

fn pegs() -> Folder {
    let folder = Folder::new();
    folder.write("pegs/arm.exp", PEGS);
    folder.write("tools.exp", TOOLS);
    folder
}

#[track_caller]
fn draw(folder: &Folder, arguments: &[&str]) -> Picture {
    let picture = Picture::read(&folder.run(&[&["diagram"], arguments].concat()).expect_status(0).stdout);
    assert_eq!(picture.faults(), [""; 0], "{arguments:?}");
    picture
}

/// The relationships, with each pair of page references joined into one line.
fn joined(picture: &Picture) -> Vec<String> {
    let lines = picture.relationships();
    let (arrivals, lines): (Vec<_>, Vec<_>) = lines.into_iter().partition(|it| it.starts_with(char::is_numeric));
    let mut joined = Vec::from_iter(lines.into_iter().map(|line| {
        let (start, target) = line.split_once("-o ").unwrap();
        let Some((number, name)) = target.split_once(' ').filter(|_| target.starts_with(char::is_numeric)) else {
            return line;
        };
        let arrives = |it: &String| it.starts_with(&format!("{number} (")) && it.ends_with(&format!("-o {name}"));
        assert!(arrivals.iter().any(arrives), "{line} arrives nowhere");
        format!("{start}-o {name}")
    }));
    joined.sort();
    joined
}

#[test]
fn each_declaration_has_its_symbol() {
    let picture = draw(&pegs(), &["--module", "pegs", "--schema", "tools.exp"]);
    for (name, outline) in [
        ("Pegs_arm", "solid, divided"),
        ("(ABS) *Peg", "solid"),
        ("*Board", "solid"),
        ("STRING", "solid, double right"),
        ("*size", "dashed"),
        ("(EX) hue", "dashed, double right"),
        ("(EX) *peg_owner", "dashed, double left"),
        ("both", "ellipse"),
        ("Tools.Tool", "solid, rounded inside"),
        ("Tools.Shop", "dashed, rounded inside"),
    ] {
        assert_eq!(picture.box_named(name).outline, outline, "{name}");
    }
    assert_eq!(picture.box_named("Tools.Bench").footer, "table");
    assert!(picture.boxes.iter().all(|it| !it.name.contains("Unmentioned")));
    assert!(picture.texts.iter().any(|(text, _)| text == "* RULE few FOR (Board)"));
    assert!(picture.title.contains("Pegs_arm") && picture.description.contains("entity Round"));
}

#[test]
fn each_relationship_has_its_line() {
    let mut expected = [
        "Pegs_arm -normal Toolowner Bench > tableUnmentioned-o Tools",
        "Pegs_arm -dashed Shop-o Tools",
        "(ABS) *Peg -thick 1-o Round",
        "(ABS) *Peg -thick 1-o Square",
        "(ABS) *Peg -thick-o Spare",
        "(ABS) *Peg -normal *code-o STRING",
        "(ABS) *Peg -dashed colour-o (EX) hue",
        "(ABS) *Peg -normal made_with-o Tools.Tool",
        "(ABS) *Peg -normal (DER) sizes-o *size",
        "*Board -normal pegs *L[2:?] (INV) board S[0:1]-o (ABS) *Peg",
        "*Board -normal lies_on-o Tools.Bench",
        "Round -normal (RT) made_with > lathe-o Lathe",
        "Tools.Tool -thick &-o Lathe",
        "Tools.Tool -thick &-o Saw",
        "both -normal-o Tools.Tool",
        "*size -normal L[1:3]-o REAL",
        "(EX) Tools.owner -thick-o (EX) *peg_owner",
        "(EX) *peg_owner -normal-o *Board",
        "(EX) *peg_owner -normal-o Tools.Shop",
    ];
    expected.sort_unstable();
    assert_eq!(joined(&draw(&pegs(), &["--module", "pegs", "--schema", "tools.exp"])), expected);
}

#[test]
fn the_bundled_modules_are_drawn_cleanly_and_the_same_each_time() {
    let folder = Folder::new();
    for part in ["1129", "1257", "1275", "1345", "1602"] {
        for level in ["arm", "mim"] {
            let picture = draw(&folder, &["--module", part, "--level", level]);
            assert!(picture.title.ends_with(level) && !joined(&picture).is_empty(), "{part} {level}");
        }
    }
    let arguments = ["diagram", "--module", "1345", "--level", "arm"];
    folder.run(&[&arguments[..], &["-o", "a.svg", "--jobs", "1"]].concat()).expect_status(0);
    assert_eq!(folder.run(&arguments).stdout, folder.read("a.svg"));
}

/// Long names, cycles, entities that refer to themselves, a wide tree and a long SELECT.
#[test]
fn a_tangled_schema_is_divided_into_pages_and_loses_no_line() {
    let name = |at: usize| format!("e{at}{}", "_long_word".repeat(at % 6));
    let members = Vec::from_iter((0..40).map(name)).join(", ");
    let mut schema = format!("SCHEMA s; TYPE any = SELECT ({members}); END_TYPE;");
    let mut expected = Vec::new();
    for at in 0..40 {
        let (own, next, far, supertype) = (name(at), name(at * 7 % 40), name((at * at + 3) % 40), name(at / 30));
        let head = if at > 1 { format!("SUBTYPE OF ({supertype})") } else { String::new() };
        schema += &format!("ENTITY {own} {head}; a{at} : {next}; b{at} : OPTIONAL {far}; END_ENTITY;");
        expected.extend([format!("{own} -normal a{at}-o {next}"), format!("{own} -dashed b{at}-o {far}")]);
        expected.push(format!("any -normal-o {own}"));
        expected.extend((at > 1).then(|| format!("{supertype} -thick-o {own}")));
    }
    let folder = Folder::new();
    folder.write("s/mim.exp", schema + "END_SCHEMA;");
    let drawn = joined(&draw(&folder, &["--module", "s"]));
    let mut drawn = Vec::from_iter(drawn.iter().map(|line| line.replace(" (continued)", "")));
    drawn.sort();
    expected.sort();
    assert_eq!(drawn, expected);

    let page = draw(&folder, &["--module", "s", "--page", "3"]);
    assert!(page.width < 1400 && page.height < 1200, "{} by {}", page.width, page.height);
    assert!(page.texts[0].0.starts_with("s, entity level (page 3 of "));
}

#[test]
fn the_view_around_an_entity_says_what_it_leaves_out() {
    let subtypes: String = (10..25).map(|at| format!("ENTITY k{at} SUBTYPE OF (Mid); END_ENTITY;")).collect();
    let folder = Folder::new();
    folder.write(
        "s.exp",
        format!(
            "SCHEMA s; ENTITY top; id : INTEGER; END_ENTITY; ENTITY sibling SUBTYPE OF (top); END_ENTITY;
             ENTITY Mid SUBTYPE OF (top); END_ENTITY; {subtypes}
             ENTITY user; uses : Mid; other : REAL; END_ENTITY; TYPE pick = SELECT (Mid, user); END_TYPE; END_SCHEMA;"
        ),
    );
    let few = draw(&folder, &["--schema", "s.exp", "--entity", "MID"]);
    let (to_subtypes, others): (Vec<_>, Vec<_>) = joined(&few).into_iter().partition(|it| it.starts_with("Mid -thick"));
    assert_eq!(to_subtypes.len(), 12);
    assert_eq!(
        others,
        ["pick -normal-o Mid", "top -normal id-o INTEGER", "top -thick-o Mid", "user -normal uses-o Mid"]
    );
    assert!(few.texts.iter().any(|(text, _)| text.contains("3 of the 15 direct subtypes")));

    let all = draw(&folder, &["--schema", ".", "--entity", "mid", "--all"]);
    assert_eq!(joined(&all).len(), 15 + 4);
    assert!(!all.description.contains("direct subtypes"));
}

#[test]
fn the_picture_in_the_manual_is_the_current_one() {
    let drawn = stepconform(&["diagram", "--module", "1129", "--level", "arm", "--page", "2"]).expect_status(0).stdout;
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/diagram.svg");
    if std::env::var_os("UPDATE_EXPECT").is_some() {
        std::fs::write(path, &drawn).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap().lines().eq(drawn.lines()),
        "run this test again with UPDATE_EXPECT=1"
    );
}

#[test]
fn the_geometry_check_finds_each_kind_of_fault() {
    let drawn = |name: &str, x: i32| {
        let outline = format!("<g fill='#fff'><rect x='{x}' y='10' width='40' height='20'/></g>");
        format!("<g text-anchor='middle'>{outline}<text x='{}' y='24'>{name}</text></g>", x + 20)
    };
    let parts = [drawn("a", 0), drawn("b", 30), drawn("too_long", 100), drawn("c", 190)].concat();
    let lines = "<polyline points='110,0 110,40'/><polyline points='0,50 20,50'/><polyline points='10,51 30,51'/>";
    let expected = [
        "b overlaps a",
        "a line crosses too_long",
        "c is outside the picture",
        "too_long does not fit its box",
        "two lines share the stretch from (10, 51) to (30, 51)",
    ];
    assert_eq!(Picture::read(&format!("<svg width='200' height='60'>{parts}{lines}</svg>")).faults(), expected);
}

#[test]
fn text_of_a_schema_stays_text() {
    let folder = Folder::new();
    folder.write("s.exp", "SCHEMA s; ENTITY e; a : LIST [1:LENGTH('<b>&\"')] OF REAL; END_ENTITY; END_SCHEMA;");
    let picture = draw(&folder, &["--schema", "s.exp", "--entity", "e"]);
    assert_eq!(picture.relationships(), ["e -normal a L[1:LENGTH('<b>&\"')]-o REAL"]);
}

#[test]
fn a_wrong_request_is_explained() {
    let folder = pegs();
    folder.write("copy.exp", TOOLS.replace("Tools", "Others"));
    for (arguments, message) in [
        ("--schema tools.exp --entity Bentch", "did you mean bench?"),
        ("--schema tools.exp --entity owner", "is a type"),
        ("--schema . --entity Bench", "choose one with --name: others, tools"),
        ("--entity Bench", "--schema"),
        ("--module pegs", "the schema tools was not found"),
        ("--module pegs --schema tools.exp --level mim", "has no mim.exp"),
        ("--module 1345 --page 9", "the last page is 2"),
    ] {
        let arguments = Vec::from_iter(["diagram", "-o", "out.svg"].into_iter().chain(arguments.split(' ')));
        let stderr = folder.run(&arguments).expect_status(2).stderr;
        assert!(stderr.contains(message), "{arguments:?}: {stderr}");
    }
    assert!(!folder.path().join("out.svg").exists());
    draw(&folder, &["--schema", ".", "--entity", "Bench", "--name", "Others"]);
    stepconform(&["diagram"]).expect_status(2);
}
