//! The cases of the `validate` example.

// Only the example draws the figures.
#[allow(dead_code)]
#[path = "../../examples/validate/cases/mod.rs"]
mod cases;

fn check(prefix: &str, count: usize) {
    let chosen: Vec<_> = cases::ALL.iter().filter(|(name, _)| name.starts_with(prefix)).collect();
    assert_eq!(chosen.len(), count);
    for (name, case) in chosen {
        let rows = case().unwrap().rows;
        let failed: Vec<_> = rows.iter().filter(|row| !row.is_as_documented()).collect();
        assert!(!rows.is_empty() && failed.is_empty(), "{name}: {failed:#?}");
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
    check("Kharaz", 1);
}
