//! The workloads of the benchmarks, on generated data.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use tempfile::TempDir;
use templog::{Format, Generator, Options, Program, Rows};

/// How much data to make.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Size {
    /// About as much as in the race.
    Full,
    /// Little enough for the `ground` engine, yet enough to take the paths that only larger data does.
    Small,
}

/// A program in `programs/`, and its data.
pub struct Workload {
    /// The program's name.
    pub name: &'static str,
    /// The last instant.
    pub horizon: i64,
    tables: Vec<(&'static str, Generator)>,
}

/// The eight workloads.
pub fn workloads(size: Size) -> Vec<Workload> {
    let pick = |full: u64, small: u64| if size == Size::Full { full } else { small };
    let graph = |rows, nodes, edges| Generator::new(rows).nodes(nodes).edges(edges);
    let timed = |name, horizon: u64, tables: Vec<(_, Generator)>| {
        let tables = tables.into_iter().map(|(file, table)| (file, table.horizon(horizon))).collect();
        Workload { name, horizon: horizon as i64, tables }
    };
    let meetings = graph(Rows::Contacts, pick(138, 40), pick(10_000, 500)).repeats(pick(15, 1));
    let few_meetings = graph(Rows::Contacts, pick(138, 5), pick(10_000, 20)).repeats(pick(15, 30));
    let sensors = pick(2_000, 40);
    let states = Generator::new(Rows::States).nodes(sensors).repeats(pick(500, 3));
    let zones = graph(Rows::Arcs, sensors, sensors);
    vec![
        timed("walk", pick(200, 40), vec![("walk", graph(Rows::Arcs, pick(100_000, 300), pick(220_000, 900)))]),
        timed("closure", 0, vec![("closure", graph(Rows::Arcs, pick(3_000, 60), pick(6_000, 100)))]),
        timed(
            "journeys",
            pick(16_000_000, 30),
            vec![("messages", graph(Rows::Contacts, pick(1_900, 80), pick(60_000, 240)))],
        ),
        timed(
            "rumour",
            pick(100_000_000, 20),
            vec![("contacts", graph(Rows::Contacts, pick(500_000, 200), pick(10_000_000, 4_000)))],
        ),
        timed(
            "snapshots",
            pick(1_000, 150),
            vec![(
                "links",
                graph(Rows::Links, pick(2_000, 20), pick(4_000, 40)).repeats(pick(12, 5)).length(pick(100, 20)),
            )],
        ),
        timed("triangles", pick(120_000, 2_000), vec![("meetings", meetings)]),
        timed("epidemic", pick(120_000, 2_600), vec![("meetings", few_meetings)]),
        timed(
            "monitor",
            pick(600_000, 1_000),
            vec![("hot", states.clone()), ("shaking", states.length(20)), ("zones", zones)],
        ),
    ]
}

impl Workload {
    /// A folder with its tables. `seed` moves them all to other random graphs.
    pub fn data(&self, seed: u64) -> TempDir {
        let folder = TempDir::new().expect("a scratch folder");
        for (number, (name, table)) in (0..).zip(&self.tables) {
            write_table(&folder.path().join(format!("{name}.tsv")), &table.clone().seed(8 * seed + number));
        }
        folder
    }

    /// Its program, and then the same said in other words.
    pub fn phrasings(&self) -> Vec<PathBuf> {
        let programs = Path::new(env!("CARGO_MANIFEST_DIR")).join("programs");
        let all =
            std::fs::read_dir(programs.join("phrasings")).expect("the phrasings").flatten().map(|entry| entry.path());
        let mut others: Vec<_> = all.filter(|path| name_of(path).split('.').next() == Some(self.name)).collect();
        others.sort();
        [vec![programs.join(format!("{}.tl", self.name))], others].concat()
    }
}

/// A program's file name, without the extension.
pub fn name_of(program: &Path) -> String {
    program.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// Writes a generated table to a file.
pub fn write_table(path: &Path, table: &Generator) {
    let mut out = BufWriter::new(File::create(path).expect("a scratch file"));
    table.write(&mut out).and_then(|()| out.flush()).expect("room for the table");
}

/// Loads `program` with the tables in `data`, and prints its model.
pub fn run(program: &Path, data: &Path, options: &Options, format: Format) -> String {
    let model = Program::builder().file(program).data_dir(data).build().and_then(|program| program.run(options));
    let mut text = Vec::new();
    model.and_then(|model| model.write(format, &mut text)).expect("the workload runs");
    String::from_utf8(text).expect("text formats are UTF-8")
}
