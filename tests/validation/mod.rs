//! The cases of the `validate` example, and the links of the manual.

// Only the example draws the figures.
#[allow(dead_code)]
#[path = "../../examples/validate/cases/mod.rs"]
mod cases;
mod manual;

fn check(prefix: &str, count: usize) {
    let chosen: Vec<_> = cases::ALL.iter().filter(|case| case.name.starts_with(prefix)).collect();
    assert_eq!(chosen.len(), count);
    for case in chosen {
        for (step, rows) in [
            ("fine", case.at_fine_step().unwrap().rows),
            ("default", case.at_default_step().unwrap()),
        ] {
            let failed: Vec<_> = rows.iter().filter(|row| !row.is_as_documented()).collect();
            assert!(
                !rows.is_empty() && failed.is_empty(),
                "{}, {step} step: {failed:#?}",
                case.name
            );
        }
    }
}

#[test]
fn campellos_worked_examples() {
    check("Campello", 3);
}

#[test]
fn oquendos_draw_shot() {
    check("Draw shot", 1);
}

#[test]
fn chung_and_oois_eight_tests() {
    check("Chung–Ooi", 8);
}

#[test]
fn kharazs_measurements() {
    check("Kharaz", 2);
}
