//! Tables like those of `race/generate_datalog.py`, at about a quarter of the size.

use super::tables::Tables;
use fastrand::Rng;

pub fn write(job: &str, tables: &Tables) {
    let write = match job {
        "cousins" => cousins,
        "edit_table" => edit_table,
        "galen" => galen,
        "hubs" => hubs,
        "points_to" => points_to,
        "samegen" => samegen,
        "shortest" => shortest,
        other => panic!("{other} has no generator"),
    };
    write(&mut Rng::with_seed(1), tables);
}

/// A number below `limit`. The greater the `power`, the commoner the small ones.
fn skewed(rng: &mut Rng, limit: u32, power: i32) -> u32 {
    (f64::from(limit) * rng.f64().powi(power)) as u32
}

fn cousins(rng: &mut Rng, tables: &Tables) {
    const PEOPLE: u32 = 1_500;
    tables.write("parent.facts", (1..PEOPLE).map(|child| [rng.u32(child / 3..=child / 2), child]));
    tables.write("leaf.facts", [[PEOPLE - 1]]);
}

fn edit_table(rng: &mut Rng, tables: &Tables) {
    for file in ["left.facts", "right.facts"] {
        tables.write(file, (1..=100).map(|position| [position, rng.u32(..4)]));
    }
}

fn galen(rng: &mut Rng, tables: &Tables) {
    const CONCEPTS: u32 = 2_000;
    const ROLES: u32 = 60;
    let mut isa = Vec::new();
    let mut some = Vec::new();
    let mut restriction = Vec::new();
    let mut both = Vec::new();
    for concept in 1..CONCEPTS {
        let parent = rng.u32(concept / 4..=concept / 2);
        isa.push([concept, parent]);
        if rng.f64() < 0.1 {
            isa.push([concept, rng.u32(concept / 4..=concept / 2)]);
        }
        if concept >= 20 && rng.f64() < 0.4 {
            let role = skewed(rng, ROLES, 2);
            let filler = skewed(rng, CONCEPTS, 2);
            some.push([concept, role, filler]);
            if concept > 200 && rng.bool() {
                restriction.push([filler, role, CONCEPTS + concept]);
                both.push([parent, CONCEPTS + concept, concept]);
            }
        }
    }
    tables.write("isa.facts", isa);
    tables.write("some.facts", some);
    tables.write("restriction.facts", restriction);
    tables.write("both.facts", both);
    tables.write("subrole.facts", (1..ROLES).map(|role| [role, skewed(rng, role, 2)]));
    tables.write("chain.facts", (50..ROLES).map(|role| [role, rng.u32(30..ROLES), role]));
}

/// Each edge leads to the greater name, and the hubs have random names.
fn hubs(rng: &mut Rng, tables: &Tables) {
    const NODES: u32 = 25_000;
    let mut names: Vec<_> = (0..NODES).collect();
    rng.shuffle(&mut names);
    let pairs = (0..3 * NODES).map(|_| [(); 2].map(|()| names[skewed(rng, NODES, 4) as usize]));
    tables.write("edge.facts", pairs.filter(|[x, y]| x != y).map(|[x, y]| [x.min(y), x.max(y)]));
}

fn points_to(rng: &mut Rng, tables: &Tables) {
    const VARIABLES: u32 = 5_000;
    // Two variables of one block of a hundred, and a field.
    let statement = |rng: &mut Rng| {
        let variable = rng.u32(..VARIABLES);
        [variable, variable / 100 * 100 + rng.u32(..100), rng.u32(..8)]
    };
    tables.write("new.facts", (0..VARIABLES / 10).map(|_| [rng.u32(..VARIABLES), rng.u32(..40)]));
    tables.write("assign.facts", (0..VARIABLES * 8 / 10).map(|_| statement(rng)).map(|[to, from, _]| [to, from]));
    tables.write("load.facts", (0..VARIABLES / 5).map(|_| statement(rng)));
    let stores = (0..VARIABLES / 10).map(|_| statement(rng));
    tables.write("store.facts", stores.map(|[base, from, field]| [base, field, from]));
}

fn samegen(rng: &mut Rng, tables: &Tables) {
    const PEOPLE: u32 = 750;
    tables.write("parent.facts", (0..2 * PEOPLE).map(|_| [rng.u32(..PEOPLE), rng.u32(..PEOPLE)]));
}

fn shortest(rng: &mut Rng, tables: &Tables) {
    const NODES: u32 = 25_000;
    let arcs = (0..4 * NODES).map(|_| [rng.u32(..NODES), rng.u32(..NODES), rng.u32(1..100)]);
    tables.write("arc.facts", arcs.chain([[0, 1, 1], [0, 2, 1]]));
}
