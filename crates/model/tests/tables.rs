//! Sorting and reordering, against a tree of sets.

use fastrand::Rng;
use std::collections::BTreeMap;
use templog_limits::Budget;
use templog_model::{Batch, Table, Value};
use templog_time::{Interval, NEG_INFINITY, TimeSet};

/// Ids of one of the kinds that decide how rows are shared out and packed.
fn id(kind: u8, row: usize, rng: &mut Rng) -> u32 {
    match kind {
        0 => row as u32,
        1 => rng.u32(..3),
        2 => rng.i32(-300..300) as u32,
        3 => rng.u32(..),
        4 => rng.u32(..5000) >> rng.u32(..13),
        5 => rng.u32(..40) + (rng.u32(..2) << 31),
        _ => 7,
    }
}

fn interval(kind: u8, row: usize, rng: &mut Rng) -> Interval {
    let start = match kind {
        0 => return Interval::starting(0),
        1 => return Interval::point(row as i64 / 2),
        2 => rng.i64(0..100_000),
        _ => rng.i64(-1 << 61..1 << 61) >> rng.u32(..62),
    };
    Interval::new(if kind == 4 && rng.u16(..1000) == 0 { NEG_INFINITY } else { start }, start + rng.i64(0..3))
}

fn rows(table: &Table) -> Vec<(Vec<Value>, TimeSet)> {
    table.iter().map(|(tuple, times)| (tuple.to_vec(), times.to_set())).collect()
}

#[test]
fn a_table_has_each_tuple_once_and_in_order_with_all_its_instants() {
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let kinds: Vec<_> = (0..rng.usize(..7)).map(|_| rng.u8(..7)).collect();
        let times = rng.u8(..5);
        let count = rng.choice([1, 100, 3000, 3000, 50_000]).unwrap();
        let mut batches = vec![Batch::default(); 3];
        let mut expected = BTreeMap::<_, Vec<_>>::new();
        for row in 0..count {
            let tuple: Vec<_> = kinds.iter().map(|&kind| Value::from_id(id(kind, row, rng))).collect();
            let interval = interval(times, row, rng);
            batches[3 * row / count].push(&tuple, interval);
            expected.entry(tuple).or_default().push(interval);
        }
        let expected: Vec<_> = expected.into_iter().map(|(tuple, all)| (tuple, TimeSet::from_iter(all))).collect();
        let table = Table::from_batches(kinds.len(), batches, &Budget::default()).unwrap();
        assert!(rows(&table) == expected, "seed {seed}");

        let mut order: Vec<_> = (0..table.len() as u32).collect();
        rng.shuffle(&mut order);
        assert!(
            rows(&table.reordered(&order)).iter().eq(order.iter().map(|&row| &expected[row as usize])),
            "seed {seed}"
        );
    }
}
