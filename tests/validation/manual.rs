//! The manual's links lead somewhere, both as files and in rustdoc.

use std::path::Path;

#[test]
fn each_link_has_a_file_a_heading_and_a_target_in_rustdoc() -> std::io::Result<()> {
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs");
    let in_rustdoc = include_str!("../../src/manual/links.md");
    let pages = std::fs::read_dir(&docs)?.flatten().filter(|entry| entry.path().is_file());
    for page in pages {
        let text = std::fs::read_to_string(page.path())?;
        assert!(!text.contains(".md)"), "{page:?} has an inline link, which rustdoc cannot follow");
        for (name, target) in
            text.lines().filter_map(|line| line.strip_prefix('[')?.split_once("]: "))
        {
            assert!(in_rustdoc.contains(&format!("[{name}]: ")), "links.md lacks {name}");
            // The package leaves out this large picture.
            if target == "images/pour.gif" {
                continue;
            }
            let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
            let linked = String::from_utf8_lossy(&std::fs::read(docs.join(file))?).to_lowercase();
            let is_it = |line: &str| {
                line.trim_start_matches(['#', ' ']).replace(' ', "-").replace([',', '`'], "")
                    == anchor
            };
            assert!(anchor.is_empty() || linked.lines().any(is_it), "{page:?}: {target}");
        }
    }
    Ok(())
}
