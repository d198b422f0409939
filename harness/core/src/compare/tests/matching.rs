//! Which parts and usages are taken for the same where the evidence disagrees.

use super::*;
use crate::product::Feature::*;

const PAIR: &str = "
parts = [{ name = 'top' }, { key = 'a', name = 'A', number = '1', size = [9, 8, 7] }, { key = 'b', name = 'B', number = '2', size = [6, 5, 4] }]
usages = [{ name = 'first', in = 'top', of = 'a', at = [10, 0, 0] }, { name = 'second', in = 'top', of = 'b', at = [50, 0, 0] }]";

fn swapped(text: &str, first: &str, second: &str) -> String {
    replaced(&replaced(&replaced(text, first, "\0"), second, first), "\0", second)
}

#[test]
fn what_two_parts_swap_is_what_changed() {
    let twins = replaced(PAIR, "[6, 5, 4]", "[9, 8, 7]");
    let table = [
        (PAIR, "[10, 0, 0]", "[50, 0, 0]", &[Placement][..]),
        (&twins, "[10, 0, 0]", "[50, 0, 0]", &[Placement]),
        (PAIR, "number = '1'", "number = '2'", &[PartNumber]),
        (&twins, "name = 'A'", "name = 'B'", &[PartName]),
        (PAIR, "name = 'A', number = '1'", "name = 'B', number = '2'", &[PartNumber, PartName]),
        (PAIR, "[9, 8, 7]", "[6, 5, 4]", &[Shape]),
        (PAIR, "'first'", "'second'", &[OccurrenceName]),
    ];
    for (before, first, second, expected) in table {
        assert_changed(&compare_files(&file(before), &file(&swapped(before, first, second))), expected);
    }
}

#[test]
fn merging_and_copying_parts_change_the_structure() {
    let twins = replaced(PAIR, "[6, 5, 4]", "[9, 8, 7]");
    let mut merged = design(&replaced(&twins, "of = 'b'", "of = 'a'"));
    merged.parts.pop();
    let [twins, merged] = [file(&twins), file_of(&merged)];
    assert_eq!(messages(&compare_files(&twins, &merged)), ["top > second: uses 'A' in place of 'B'"]);
    assert_eq!(
        messages(&compare_files(&merged, &twins)),
        ["top > second: 'A' is no longer shared: this use has a copy of its own"]
    );
}

#[test]
fn what_goes_with_a_lost_subassembly_is_reported_once() {
    let mut after = design(CART);
    after.parts.drain(1..4);
    after.parts.iter_mut().zip([1, 5, 6, 7]).for_each(|(part, number)| part.number = Some(format!("P-00{number}")));
    after.usages.retain(|usage| ["filling", "light"].contains(&usage.name.as_str()));
    after.records = after.records[after.records.find("#9=").unwrap()..].to_owned();
    let comparison = compare_files(&file(CART), &file_of(&after));
    assert_changed(&comparison, &[Structure]);
    assert_eq!(
        messages(&comparison)[..2],
        ["Cart > front axle: the assembly 'axle' was lost", "Cart > rear axle: the assembly 'axle' was lost"]
    );
    assert!(!comparison.compared.contains(&Property) && comparison.compared.contains(&Quantity));
}

#[test]
fn a_level_around_the_root_changes_only_the_structure() {
    for name in ["Unnamed", "top"] {
        let wrapped = replaced(
            PAIR,
            "size = [6, 5, 4] }]",
            &format!("size = [6, 5, 4] }}, {{ key = 'new', name = '{name}', number = 'P-001' }}]"),
        );
        let wrapped = replaced(&wrapped, "usages = [", "usages = [{ in = 'new', of = 'top' }, ");
        let comparison = compare_files(&file(PAIR), &file(&wrapped));
        assert_eq!(
            messages(&comparison),
            [format!("{name}: the new assembly '{name}' holds components that lay elsewhere")]
        );
    }
}

#[test]
fn a_part_that_is_split_into_its_solids_changes_only_the_structure() {
    let before = "parts = [{ name = 'weld', solids = [{ size = [9, 8, 7] }, { size = [9, 8, 7], at = [20, 0, 0] }] }]";
    let after = "parts = [{ name = 'weld' }, { name = 'SOLID', size = [9, 8, 7] }]
                 usages = [{ in = 'weld', of = 'SOLID' }, { in = 'weld', of = 'SOLID', at = [20, 0, 0] }]";
    assert_changed(&compare_files(&file(before), &file(after)), &[Structure]);
    assert_changed(
        &compare_files(&file(before), &file(&replaced(after, "[20, 0, 0]", "[21, 0, 0]"))),
        &[Structure, Placement],
    );
}

#[test]
fn one_solid_of_a_split_part_may_keep_its_name() {
    let whole = "parts = [{ name = 'top' }, { name = 'weld', solids = [{ size = [9, 8, 7] }, { size = [6, 5, 4], at = [20, 0, 0] }] }]
                 usages = [{ in = 'top', of = 'weld' }]";
    let split = "parts = [{ name = 'top' }, { name = 'weld2', number = 'a' }, { name = 'weld', number = 'b', size = [9, 8, 7] }, { name = 'weld1', size = [6, 5, 4] }]
                 usages = [{ in = 'top', of = 'weld2' }, { in = 'weld2', of = 'weld' }, { in = 'weld2', of = 'weld1', at = [20, 0, 0] }]";
    assert_changed(&compare_files(&file(whole), &file(split)), &[Structure]);
    assert_changed(&compare_files(&file(split), &file(whole)), &[Structure]);
    assert_changed(&compare_files(&file(whole), &file(&replaced(split, "[20,", "[21,"))), &[Structure, Placement]);
}

#[test]
fn a_new_root_that_takes_a_component_is_not_the_old_root_renamed() {
    let wrapped = replaced(PAIR, "[6, 5, 4] }]", "[6, 5, 4] }, { name = 'Unnamed' }]");
    let wrapped = replaced(
        &wrapped,
        "{ name = 'second', in = 'top'",
        "{ in = 'Unnamed', of = 'top' }, { name = 'second', in = 'Unnamed'",
    );
    assert_changed(&compare_files(&file(PAIR), &file(&wrapped)), &[Structure]);
    assert_changed(&compare_files(&file(&wrapped), &file(PAIR)), &[Structure]);
    let messages = messages(&compare_files(&file(PAIR), &file(&wrapped)));
    assert!(messages.contains(&"top > second: this use of 'B' was lost".to_owned()), "{messages:?}");
}

#[test]
fn the_colour_of_an_occurrence_may_be_given_to_a_copy_of_its_part() {
    let shared = "parts = [{ name = 'top' }, { name = 'key', size = [9, 8, 7], colour = 'blue' }]
                  usages = [{ in = 'top', of = 'key' }, { in = 'top', of = 'key', at = [20, 0, 0], colour = 'red' }]";
    let copied = "parts = [{ name = 'top' }, { name = 'key', size = [9, 8, 7], colour = 'blue' }, { key = 'copy', name = 'key', number = 'P-002', size = [9, 8, 7], colour = 'red' }]
                  usages = [{ in = 'top', of = 'key' }, { in = 'top', of = 'copy', at = [20, 0, 0] }]";
    let flat = "parts = [{ name = 'top', solids = [{ size = [9, 8, 7], colour = 'blue' }, { size = [9, 8, 7], at = [20, 0, 0], colour = 'red' }] }]";
    for unfolded in [copied, flat] {
        assert_changed(&compare_files(&file(shared), &file(unfolded)), &[Structure]);
        assert_changed(&compare_files(&file(unfolded), &file(shared)), &[Structure]);
        for (old, new) in [("'red'", "'green'"), ("'blue'", "'red'")] {
            assert_changed(&compare_files(&file(shared), &file(&replaced(unfolded, old, new))), &[Structure, Colour]);
        }
    }
}

#[test]
fn the_colour_of_an_occurrence_may_be_given_to_its_solids() {
    let product = |of_use: &str, of_first: &str, of_second: &str| {
        file(&format!(
            "parts = [{{ name = 'top' }}, {{ name = 'A', solids = [{{ size = [9, 8, 7], colour = '{of_first}' }}, {{ size = [6, 5, 4], colour = '{of_second}' }}] }}]
             usages = [{{ in = 'top', of = 'A' {of_use} }}]"
        ))
    };
    // The style names the first solid, and systems differ on whether it holds for the second too.
    let overridden = product(", colour = 'red'", "blue", "green");
    let table = [("red", "green", &[][..]), ("red", "red", &[]), ("red", "blue", &[Colour])];
    for (of_first, of_second, expected) in table {
        assert_changed(&compare_files(&overridden, &product("", of_first, of_second)), expected);
        assert_changed(&compare_files(&product("", of_first, of_second), &overridden), expected);
    }
    assert_changed(&compare_files(&overridden, &product("", "blue", "red")), &[Colour]);
}

#[test]
fn equal_parts_that_are_moved_and_renamed_are_told_apart_by_their_colours() {
    let product = |first: &str, second: &str, places: [u32; 2]| {
        file(&format!(
            "parts = [{{ name = 'top' }}, {{ name = '{first}', number = '{first}', size = [9, 8, 7], colour = 'red' }}, {{ name = '{second}', number = '{second}', size = [9, 8, 7] }}]
             usages = [{{ in = 'top', of = '{first}', at = [{}, 0, 0] }}, {{ in = 'top', of = '{second}', at = [{}, 0, 0] }}]",
            places[0], places[1]
        ))
    };
    let comparison = compare_files(&product("A", "B", [300, 80]), &product("C", "D", [1, 0]));
    assert_changed(&comparison, &[Placement, PartNumber, PartName]);
    let comparison = compare_files(&product("A", "B", [300, 80]), &product("C", "D", [1, 2]));
    assert_changed(&comparison, &[Placement, PartNumber, PartName]);
}

#[test]
fn equal_parts_in_one_place_that_lose_their_names_are_told_apart_by_their_colours() {
    let product = |names: [&str; 2], version: &str, place: u32| {
        let [first, second] =
            names.map(|it| format!("name = '{it}', number = '{it}', version = '{version}', size = [9, 8, 7]"));
        let usages = names.map(|it| format!("{{ in = 'top', of = '{it}', at = [{place}, 0, 0] }}")).join(", ");
        file(&format!(
            "parts = [{{ name = 'top' }}, {{ {first}, colour = 'red' }}, {{ {second} }}]\nusages = [{usages}]"
        ))
    };
    // A hash of the version helps to order such parts, so several are tried.
    for version in ["1", "2", "3", "4", "5", "6"] {
        let comparison = compare_files(&product(["A", "B"], version, 300), &product(["C", "D"], "", 0));
        assert_changed(&comparison, &[Placement, PartNumber, PartName, PartVersion]);
    }
}

#[test]
fn solids_that_all_change_their_size_keep_their_colours() {
    let product = |scale: f64| {
        let [size, offset] = [10.0 * scale, 60.0 * scale];
        file(&format!(
            "parts = [{{ name = 'diode', solids = [{{ size = [{size:?}, 8, 7], colour = 'red' }}, {{ size = [{size:?}, 8, 7], at = [{offset:?}, 0, 0], colour = 'blue' }}] }}]"
        ))
    };
    let comparison = compare_files(&product(1.0), &product(0.04));
    assert_eq!(comparison.features[&Colour], FeatureStatus::Kept, "{:?}", messages(&comparison));
}

#[test]
fn unnamed_uses_that_are_moved_are_told_apart_by_their_colours() {
    let product = |places: [u32; 2]| {
        file(&format!(
            "parts = [{{ name = 'top' }}, {{ name = 'key', size = [9, 8, 7], colour = 'blue' }}]
             usages = [{{ in = 'top', of = 'key', at = [{}, 0, 0], colour = 'red' }}, {{ in = 'top', of = 'key', at = [{}, 0, 0] }}]",
            places[0], places[1]
        ))
    };
    assert_changed(&compare_files(&product([0, 100]), &product([90, 20])), &[Placement]);
}

#[test]
fn a_row_that_shifts_by_its_pitch_has_only_moved() {
    let row = |start: usize| {
        let usages: String = (0..5)
            .map(|at| format!("{{ name = 'pin {at}', in = 'row', of = 'pin', at = [{}, 0, 0] }},", (start + at) * 10))
            .collect();
        file(&format!("parts = [{{ name = 'row' }}, {{ name = 'pin', size = [3, 2, 9] }}]\nusages = [{usages}]"))
    };
    let comparison = compare_files(&row(0), &row(1));
    assert_changed(&comparison, &[Placement]);
    assert!(comparison.differences.len() == 5 && comparison.differences.iter().all(|it| it.message == "moved 10 mm"));
}

#[test]
fn a_mapped_item_that_is_tied_to_no_usage_still_places_it() {
    let before = replaced(PAIR, "of = 'b'", "of = 'a'");
    let mapped = file(&replaced(&before, "in = 'top'", "by = 'mapped-item', in = 'top'"));
    let lines: Vec<_> = mapped.lines().collect();
    let is_tie = |at: usize| {
        at > 1 && lines[at].contains("SHAPE_DEFINITION_REPRESENTATION") && lines[at - 2].contains("MAPPED_ITEM")
    };
    let untied = Vec::from_iter((0..lines.len()).filter(|&at| !is_tie(at)).map(|at| lines[at])).join("\n");
    assert_eq!(untied.lines().count() + 2, lines.len());
    assert_changed(&compare_files(&file(&before), &untied), &[]);
    assert_changed(&compare_files(&file(&swapped(&before, "'first'", "'second'")), &untied), &[]);
    assert_changed(&compare_files(&file(&replaced(&before, "[50, 0, 0]", "[51, 0, 0]")), &untied), &[Placement]);
}

#[test]
fn representations_may_be_swapped_without_their_items() {
    let before = file(PAIR);
    let swap = |line: &str| match line.split_once("REPRESENTATION_RELATIONSHIP('','',") {
        Some((start, rest)) => {
            let (ends, rest) = rest.split_once(')').unwrap();
            let (first, second) = ends.split_once(',').unwrap();
            format!("{start}REPRESENTATION_RELATIONSHIP('','',{second},{first}){rest}")
        }
        None => line.to_owned(),
    };
    let after = Vec::from_iter(before.lines().map(swap)).join("\n");
    assert_ne!(after, before.trim_end());
    assert_changed(&compare_files(&before, &after), &[]);
}

#[test]
fn a_usage_of_an_occurrence_is_a_usage_of_its_part() {
    let direct = "parts = [{ name = 'top' }, { name = 'bolt' }]\nusages = [{ name = 'first', designator = 'B1', in = 'top', of = 'bolt', by = 'nothing' }]";
    let by_occurrence = "parts = [{ name = 'top' }, { name = 'bolt' }]\nrecords = \"\"\"
        #1=PRODUCT_DEFINITION('B1','first',@bolt.version,$);
        #2=PRODUCT_DEFINITION_USAGE('','definition usage',$,@bolt,#1);
        #3=ASSEMBLY_COMPONENT_USAGE('1','',$,@top,#1,$);\"\"\"";
    let by_occurrence = file(by_occurrence).replace("ASSEMBLY_COMPONENT_USAGE", "NEXT_ASSEMBLY_USAGE_OCCURRENCE");
    assert_changed(&compare_files(&file(direct), &by_occurrence), &[]);
    assert_changed(&compare_files(&by_occurrence, &file(direct)), &[]);
}

#[test]
fn the_forms_of_ap203_say_the_same_as_the_later_ones() {
    let later =
        "parts = [{ name = 'bolt' }]\nrecords = \"\"\"#1=PERSON('7','Checker',$,$,$,$);#2=ORGANIZATION($,'works','');
        #3=PERSON_AND_ORGANIZATION(#1,#2);#4=PERSON_AND_ORGANIZATION_ROLE('design owner');
        #5=APPLIED_PERSON_AND_ORGANIZATION_ASSIGNMENT(#3,#4,(@bolt.product));\"\"\"";
    let earlier = file(&replaced(&replaced(later, "APPLIED_", "CC_DESIGN_"), "design owner", "design_owner"));
    assert_changed(&compare_files(&earlier, &file(later)), &[]);
    assert_changed(&compare_files(&earlier, &file(&replaced(later, "Checker", "Other"))), &[Management]);
}

#[test]
fn an_assembly_of_unplaced_parts_is_judged_by_its_frame() {
    let before = "parts = [{ name = 'top' }, { name = 'kit' }, { name = 'oil' }]
                  usages = [{ in = 'top', of = 'kit', at = [5, 0, 0] }, { in = 'kit', of = 'oil', by = 'nothing' }]";
    assert_eq!(
        messages(&compare_files(&file(before), &file(&replaced(before, "[5,", "[7,")))),
        ["top > kit: moved 2 mm"]
    );
}

#[test]
fn an_assembly_is_not_taken_for_a_part_that_got_its_number() {
    let before = "parts = [{ name = 'top' }, { name = 'axle' }, { name = 'wheel', size = [3, 2, 1] }]
                  usages = [{ name = 'front', in = 'top', of = 'axle' }, { name = 'left', in = 'axle', of = 'wheel' }, { name = 'right', in = 'axle', of = 'wheel', at = [0, 9, 0] }]";
    let after = "parts = [{ name = 'top' }, { name = 'wheel', size = [3, 2, 1] }]
                 usages = [{ name = 'left', in = 'top', of = 'wheel' }, { name = 'right', in = 'top', of = 'wheel', at = [0, 9, 0] }]";
    assert_changed(&compare_files(&file(before), &file(after)), &[Structure, PartNumber]);
}

#[test]
fn a_part_that_loses_its_only_use_is_still_compared() {
    let after = replaced(PAIR, ", { name = 'second', in = 'top', of = 'b', at = [50, 0, 0] }", "");
    let expected = [
        "top > second: this use of 'B' was lost",
        "B: the part 'B' now stands on its own, in no assembly",
        "B: the part number '2' became 'B'",
    ];
    assert_eq!(messages(&compare_files(&file(PAIR), &file(&replaced(&after, "'2'", "'B'")))), expected);
    let of_shapes =
        compare_models(&model(&file(PAIR)), &model(&file(&after)), &CompareOptions::default().features([Shape]));
    assert_eq!(of_shapes.remarks[0].message, "this use of 'B' was lost, so its solids were not compared");
}
