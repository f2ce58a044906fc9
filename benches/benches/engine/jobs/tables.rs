//! A scratch folder of tab-separated tables.

use std::fmt::Display;
use std::path::Path;
use tempfile::TempDir;

pub struct Tables(TempDir);

impl Tables {
    pub fn new() -> Self {
        Self(TempDir::new().expect("a scratch folder"))
    }

    pub fn folder(&self) -> &Path {
        self.0.path()
    }

    pub fn write<const N: usize>(&self, file: &str, rows: impl IntoIterator<Item = [impl Display; N]>) {
        let text: String = rows.into_iter().map(|row| row.map(|cell| cell.to_string()).join("\t") + "\n").collect();
        std::fs::write(self.folder().join(file), text).expect("room for the table");
    }
}
