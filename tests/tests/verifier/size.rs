//! The manual says which code a verdict trusts, and how much that is.

use std::path::Path;

fn sources(path: &Path) -> String {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => std::fs::read_to_string(path).unwrap(),
    }
}

#[test]
fn the_manual_counts_the_trusted_lines() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let manual = sources(&root.join("docs/checking.md"));
    let section = manual.split("\n#").find(|section| section.contains(" What a verdict trusts")).unwrap();
    let rows = Vec::from_iter(section.lines().filter(|line| line.starts_with("| `")));
    assert!(rows.len() > 3);
    for row in rows {
        let cells = Vec::from_iter(row.split('|').map(str::trim));
        let paths = cells[1].split('`').skip(1).step_by(2);
        let lines: usize = paths.map(|path| sources(&root.join("crates").join(path)).lines().count()).sum();
        let stated: usize = cells[2].replace(',', "").parse().unwrap();
        assert!(lines.abs_diff(stated) * 10 <= lines, "{} has {lines} lines", cells[1]);
    }
}

#[test]
fn the_verifier_takes_only_ground_terms_from_the_engines() {
    let code = sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../crates/verify/src"));
    for (position, _) in code.match_indices("templog_") {
        let path = code[position..].split([';', '`', ',']).next().unwrap();
        let is_shared = path.starts_with("templog_syntax") || path.starts_with("templog_limits");
        let mut names =
            code[position..].split(';').next().unwrap().split(|each: char| !each.is_alphanumeric() && each != '_');
        assert!(
            is_shared || names.all(|name| ["templog_model", "Value", "Values", "View", ""].contains(&name)),
            "{path}"
        );
    }
}
