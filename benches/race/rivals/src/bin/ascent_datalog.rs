//! The Datalog jobs in Ascent: `ascent_datalog JOB THREADS`. Prints the number of tuples of the shown predicate.
//!
//! One thread gets the serial form, and more the parallel one. Which is faster depends on the job and the machine, so
//! the comparison runs both.

use ascent::rayon::ThreadPoolBuilder;
use ascent::{Dual, ascent_run, ascent_run_par};
use rivals::rows;

/// The size of the relation `$shown` in the model of `$rules`.
macro_rules! count {
    ($shown:ident, $threads:expr, $($rules:tt)*) => {
        if $threads == 1 { ascent_run! { $($rules)* }.$shown.len() } else { ascent_run_par! { $($rules)* }.$shown.len() }
    };
}

/// The rows of `NAME.facts`, in the collection that the form of Ascent wants. They must be distinct, as Ascent does not
/// check the rows that a relation starts with.
fn facts<const N: usize, Tuple: From<[u32; N]>, Relation: FromIterator<Tuple>>(name: &str) -> Relation {
    rows(&format!("{name}.facts")).into_iter().map(Tuple::from).collect()
}

/// Ascent has no magic sets, so `wanted` is what they would derive.
fn cousins(threads: usize) -> usize {
    count! { cousin, threads,
        relation parent(u32, u32) = facts::<2, _, _>("parent");
        relation leaf(u32) = facts::<1, _, _>("leaf");
        relation wanted(u32);
        relation lineage(u32, u32);
        relation sg(u32, u32);
        relation cousin(u32);
        wanted(x) <-- leaf(x);
        wanted(a), lineage(a, x) <-- wanted(x), parent(a, x);
        sg(x, x) <-- wanted(x), parent(x, _);
        sg(x, y) <-- sg(a, b), lineage(a, x), parent(b, y);
        cousin(y) <-- leaf(x), sg(x, y);
    }
}

/// The cells above and to the left come first: the later of them is always among a round's new tuples.
fn edit_table(threads: usize) -> usize {
    count! { cost, threads,
        relation left(u32, u32) = facts::<2, _, _>("left");
        relation right(u32, u32) = facts::<2, _, _>("right");
        relation cost(u32, u32, u32);
        relation above(u32, u32, u32, u32);
        relation beside(u32, u32, u32);
        cost(0, 0, 0);
        cost(i, 0, i) <-- left(i, _);
        cost(0, j, j) <-- right(j, _);
        above(i + 1, j, d, diagonal) <-- cost(i, j, d), if *j > 0, cost(i, j - 1, diagonal);
        beside(i, j + 1, d) <-- cost(i, j, d);
        cost(i, j, (a + u32::from(x != y)).min(b.min(c) + 1)) <-- above(i, j, c, a), beside(i, j, b),
            left(i, x), right(j, y);
    }
}

fn galen(threads: usize) -> usize {
    count! { sub, threads,
        relation sub(u32, u32) = facts::<2, _, _>("isa");
        relation link(u32, u32, u32) = facts::<3, _, _>("some");
        relation both(u32, u32, u32) = facts::<3, _, _>("both");
        relation restriction(u32, u32, u32) = facts::<3, _, _>("restriction");
        relation subrole(u32, u32) = facts::<2, _, _>("subrole");
        relation chain(u32, u32, u32) = facts::<3, _, _>("chain");
        sub(x, z) <-- sub(x, y), sub(y, z);
        link(x, r, z) <-- sub(x, y), link(y, r, z);
        sub(x, z) <-- link(x, r, y), sub(y, w), restriction(w, r, z);
        sub(x, z) <-- sub(x, y), both(y, w, z), sub(x, w);
        link(x, s, y) <-- link(x, r, y), subrole(r, s);
        link(x, t, z) <-- link(x, r, y), chain(r, s, t), link(y, s, z);
    }
}

fn hubs(threads: usize) -> usize {
    count! { triangle, threads,
        relation edge(u32, u32) = facts::<2, _, _>("edge");
        relation triangle(u32, u32, u32);
        triangle(a, b, c) <-- edge(a, b), edge(b, c), edge(a, c);
    }
}

fn points_to(threads: usize) -> usize {
    count! { points, threads,
        relation points(u32, u32) = facts::<2, _, _>("new");
        relation assign(u32, u32) = facts::<2, _, _>("assign");
        relation load(u32, u32, u32) = facts::<3, _, _>("load");
        relation store(u32, u32, u32) = facts::<3, _, _>("store");
        relation heap(u32, u32, u32);
        points(v, o) <-- assign(v, w), points(w, o);
        heap(b, f, o) <-- store(v, f, w), points(v, b), points(w, o);
        points(v, o) <-- load(v, w, f), points(w, b), heap(b, f, o);
    }
}

fn samegen(threads: usize) -> usize {
    count! { sg, threads,
        relation parent(u32, u32) = facts::<2, _, _>("parent");
        relation sg(u32, u32);
        sg(x, y) <-- parent(p, x), parent(p, y), if x != y;
        sg(x, y) <-- parent(a, x), sg(a, b), parent(b, y);
    }
}

fn shortest(threads: usize) -> usize {
    count! { length, threads,
        relation arc(u32, u32, u32) = facts::<3, _, _>("arc");
        lattice distance(u32, Dual<u32>);
        relation length(u32);
        distance(0, Dual(0));
        distance(y, Dual(d.0 + w)) <-- distance(x, d), arc(x, y, w);
        length(d.0) <-- distance(_, d);
    }
}

fn main() {
    let usage = "usage: JOB THREADS";
    let mut args = std::env::args().skip(1);
    let job = match args.next().expect(usage).as_str() {
        "cousins" => cousins,
        "edit_table" => edit_table,
        "galen" => galen,
        "hubs" => hubs,
        "points_to" => points_to,
        "samegen" => samegen,
        "shortest" => shortest,
        other => panic!("Ascent has no encoding of {other}"),
    };
    let threads = args.next().expect(usage).parse().expect(usage);
    ThreadPoolBuilder::new().num_threads(threads).build_global().expect("the threads start");
    println!("{}", job(threads));
}
