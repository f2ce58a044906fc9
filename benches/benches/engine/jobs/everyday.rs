//! Tables like those of `race/generate_everyday.py`, at a tenth of the size.

use super::tables::Tables;
use fastrand::Rng;

const ROWS: i64 = 100_000;
const KEYS: i64 = 1_000;
const START: i64 = 1_700_000_000;

/// Three days in seconds, so that a window holds as many rows as in the race.
const SPAN: i64 = 3 * 86_400;

pub fn write(tables: &Tables) {
    let rng = &mut Rng::with_seed(1);
    tables.write("clicks.tsv", clicks(rng));
    tables.write("payments.tsv", events(rng, ROWS, |rng, id, at| [id, key(rng), rng.i64(-5_000..5_000), at]));
    tables.write("quotes.tsv", events(rng, ROWS, |rng, _, at| [key(rng), price(rng), at]));
    tables.write("orders.tsv", events(rng, ROWS, |rng, id, at| [id, key(rng), price(rng), at]));
    tables.write("outages.tsv", events(rng, ROWS, |rng, _, at| [key(rng), at, at + skewed(rng, 100)]));
    tables.write("logins.tsv", events(rng, ROWS, login));
    tables.write("contacts.tsv", events(rng, ROWS, |rng, _, at| contact(rng, 2 * KEYS, at)));
    tables.write("messages.tsv", events(rng, ROWS / 5, |rng, _, at| contact(rng, 4 * KEYS, at)));
    tables.write("trips.tsv", trips(rng));
    tables.write("releases.tsv", events(rng, ROWS / 3, |_, id, at| [id, at]));
    tables.write("networks.tsv", (0..ROWS / 5).map(|id| [id, 5_000 * id, 5_000 * id + rng.i64(0..5_000)]));
    tables.write("requests.tsv", events(rng, ROWS, |rng, id, at| [id, rng.i64(0..1_000 * ROWS), at]));
    tables.write("cells.tsv", (0..64 * 64).map(|cell| [cell / 64, cell % 64]).filter(|_| rng.f64() < 0.35));
}

/// Rows made from their numbers and their instants. No two share an instant, as the jobs that carry state assume.
fn events<Row>(rng: &mut Rng, count: i64, row: impl Fn(&mut Rng, i64, i64) -> Row) -> Vec<Row> {
    let gap = SPAN / count;
    let event = |id| {
        let at = START + gap * id + rng.i64(0..gap);
        row(rng, id, at)
    };
    (0..count).map(event).collect()
}

/// A number below `limit`, roughly by Zipf's law: 0 is the commonest.
fn skewed(rng: &mut Rng, limit: i64) -> i64 {
    (limit as f64 * rng.f64().powi(3)) as i64
}

fn key(rng: &mut Rng) -> i64 {
    skewed(rng, KEYS)
}

fn price(rng: &mut Rng) -> i64 {
    rng.i64(49_000..51_000)
}

fn contact(rng: &mut Rng, nodes: i64, at: i64) -> [i64; 3] {
    let from = skewed(rng, nodes);
    let to = skewed(rng, nodes);
    [from, if to == from { to + 1 } else { to }, at]
}

fn login(rng: &mut Rng, _: i64, at: i64) -> [String; 3] {
    let outcome = match rng.u8(0..20) {
        0..12 => "ok",
        12..19 => "fail",
        _ => "reset",
    };
    [key(rng).to_string(), outcome.to_owned(), at.to_string()]
}

/// Visits of eight clicks, a minute or so apart.
fn clicks(rng: &mut Rng) -> Vec<[String; 5]> {
    let mut rows = Vec::new();
    for (user, mut at) in events(rng, ROWS / 8, |rng, _, at| (skewed(rng, 2 * KEYS), at)) {
        for _ in 0..8 {
            at += rng.i64(1..120);
            let action = match rng.u8(0..10) {
                0..7 => "view",
                7..9 => "cart",
                _ => "buy",
            };
            let product = skewed(rng, 500);
            rows.push([rows.len().to_string(), user.to_string(), action.into(), product.to_string(), at.to_string()]);
        }
    }
    rows
}

/// Each arc of a network is served about twenty times.
fn trips(rng: &mut Rng) -> Vec<[i64; 4]> {
    let arcs = events(rng, ROWS / 20, |rng, _, at| (contact(rng, KEYS, at), rng.i64(60..7_200)));
    events(rng, ROWS, |rng, _, departure| {
        let ([from, to, _], seconds) = arcs[rng.usize(..arcs.len())];
        [from, to, seconds, departure]
    })
}
