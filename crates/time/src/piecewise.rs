//! The algebra of sets that repeat.
//!
//! Time is cut into stretches over which each operand is empty, full or one cycle. On a short stretch an operation
//! unrolls the cycles; on a long one it works out one joint period.

use crate::builder::{Builder, TooLarge};
use crate::cycle::{Fill, MAX_PERIOD};
use crate::pieces::{Piece, Pieces};
use crate::view::Form;
use crate::{INFINITY, Instant, Interval, NEG_INFINITY, TimeRef, TimeSet, intervals};
use num_integer::Integer;

/// Whether the result has an instant, given whether each operand does.
pub(crate) type Connective = fn(bool, bool) -> bool;

const ONWARDS: Interval = Interval::starting(0);

/// What `set` holds from `instant` on, and until when.
fn stretch(set: TimeRef<'_>, instant: Instant) -> (Fill, Instant) {
    let next = match set.0 {
        Form::List(list) => intervals::seek(list, instant).first().map(|&span| (span, Fill::Full)),
        Form::Pieces(pieces) => {
            pieces.overlapping(Interval::starting(instant)).first().map(|piece| (piece.span, piece.fill()))
        }
    };
    match next {
        Some((span, fill)) if span.lo <= instant => (fill, span.hi),
        Some((span, _)) => (Fill::Empty, span.lo - 1),
        None => (Fill::Empty, INFINITY),
    }
}

fn build(operands: &[TimeRef<'_>], fill: impl FnOnce(&mut Builder) -> Result<(), TooLarge>) -> TimeSet {
    if operands.iter().any(|operand| operand.is_too_large()) {
        return TimeSet::too_large();
    }
    Builder::build(operands.iter().map(|operand| operand.stored_intervals()).sum(), fill)
}

fn constant(full: bool) -> Fill {
    if full { Fill::Full } else { Fill::Empty }
}

/// The joint period, if `span` has room for it twice.
fn joint_period(a: &Fill, b: &Fill, span: Interval) -> Option<Instant> {
    let period = (a.period() / a.period().gcd(&b.period())).checked_mul(b.period())?;
    (period <= MAX_PERIOD && span.count().is_none_or(|length| length > 2 * period as u64)).then_some(period)
}

/// The value of `connective` if `fill`, its first operand, settles that alone.
fn settled(fill: &Fill, connective: impl Fn(bool, bool) -> bool) -> Option<Fill> {
    let value = match fill {
        Fill::Cycle(_) => return None,
        _ => *fill == Fill::Full,
    };
    (connective(value, false) == connective(value, true)).then(|| constant(connective(value, false)))
}

/// The instants at which `connective` holds of `a` and `b`.
#[cold]
pub(crate) fn combine(a: TimeRef<'_>, b: TimeRef<'_>, connective: Connective) -> TimeSet {
    build(&[a, b], |out| {
        let mut lo = NEG_INFINITY;
        let mut last_joint = None;
        while lo <= INFINITY {
            let (x, x_end) = stretch(a, lo);
            let (y, y_end) = stretch(b, lo);
            let mut span = Interval::new(lo, x_end.min(y_end));
            if let Some(fill) = settled(&x, connective) {
                span.hi = x_end;
                out.push(span, &fill)?;
            } else if let Some(fill) = settled(&y, |y, x| connective(x, y)) {
                span.hi = y_end;
                out.push(span, &fill)?;
            } else {
                combine_fills((x, y), connective, span, &mut last_joint, out)?;
            }
            lo = span.hi + 1;
        }
        Ok(())
    })
}

/// `last_joint` remembers a pair's result, since the stretches of a long set tend to have the same cycle.
fn combine_fills(
    pair: (Fill, Fill),
    connective: Connective,
    span: Interval,
    last_joint: &mut Option<((Fill, Fill), Fill)>,
    out: &mut Builder,
) -> Result<(), TooLarge> {
    let (x, y) = &pair;
    match (x, y) {
        (Fill::Empty | Fill::Full, _) if connective(*x == Fill::Full, true) => return out.push(span, y),
        (_, Fill::Empty | Fill::Full) if connective(true, *y == Fill::Full) => return out.push(span, x),
        _ => {}
    }
    if let Some((_, joint)) = last_joint.as_ref().filter(|(known, _)| *known == pair) {
        return out.push(span, joint);
    }
    if let Some(period) = joint_period(x, y, span) {
        let cell = Interval::new(0, period - 1);
        if out.reserve(unrolled_size(x, y, connective, cell)).is_ok() {
            let mut pattern = Vec::new();
            unroll(x, y, connective, cell, &mut |part, fill| {
                pattern.extend(fill.intervals_in(part));
                Ok(())
            })?;
            let joint = Fill::repeating(pattern, period);
            return out.push(span, &last_joint.insert((pair, joint)).1);
        }
    }
    out.reserve(if span.is_bounded() { x.count_in(span).min(y.count_in(span)) } else { u64::MAX })?;
    unroll(x, y, connective, span, &mut |part, fill| out.push(part, fill))
}

/// About how many intervals [`unroll`] visits in `cell`.
fn unrolled_size(x: &Fill, y: &Fill, connective: Connective, cell: Interval) -> u64 {
    if x.count_in(cell) > y.count_in(cell) {
        return estimate(y, x, |y, x| connective(x, y), cell);
    }
    estimate(x, y, connective, cell)
}

fn estimate(sparse: &Fill, dense: &Fill, connective: impl Fn(bool, bool) -> bool, cell: Interval) -> u64 {
    let shows_through = |value| f64::from(connective(value, true) != connective(value, false));
    let share = shows_through(true) * sparse.density() + shows_through(false) * (1.0 - sparse.density());
    sparse.count_in(cell) + (share * dense.count_in(cell) as f64) as u64
}

type Emit<'a> = &'a mut dyn FnMut(Interval, &Fill) -> Result<(), TooLarge>;

/// Walks the sparser operand over a bounded `span`, and emits what the other makes of each interval and gap.
fn unroll(x: &Fill, y: &Fill, connective: Connective, span: Interval, emit: Emit<'_>) -> Result<(), TooLarge> {
    let swapped = x.count_in(span) > y.count_in(span);
    let (sparse, dense) = if swapped { (y, x) } else { (x, y) };
    let holds = |sparse, dense| if swapped { connective(dense, sparse) } else { connective(sparse, dense) };
    let [outside, inside] = [false, true].map(|value| match (holds(value, false), holds(value, true)) {
        (false, true) => dense.clone(),
        (true, false) => complement(dense),
        (same, _) => constant(same),
    });
    let mut lo = span.lo;
    for interval in sparse.intervals_in(span) {
        if lo < interval.lo {
            emit(Interval::new(lo, interval.lo - 1), &outside)?;
        }
        emit(interval, &inside)?;
        lo = interval.hi + 1;
    }
    if lo <= span.hi { emit(Interval::new(lo, span.hi), &outside) } else { Ok(()) }
}

fn complement(fill: &Fill) -> Fill {
    let Fill::Cycle(cycle) = fill else { return constant(*fill == Fill::Empty) };
    let gaps = (0..cycle.turn().len() as i64).map(|at| (cycle.interval(at).hi, cycle.interval(at + 1).lo));
    Fill::repeating(gaps.map(|(after, before)| Interval::new(after + 1, before - 1)), cycle.period())
}

/// Applies `image`, which must commute with shifts or mirror them, to every interval of every piece.
fn map<'a>(
    pieces: impl Iterator<Item = &'a Piece>,
    image: impl Fn(Interval) -> Interval,
    out: &mut Builder,
) -> Result<(), TooLarge> {
    let mut done = NEG_INFINITY - 1;
    let mut last = None;
    for piece in pieces {
        // Where the images of two pieces overlap, that of the earlier one's last instant covers everything.
        let span = image(piece.span).intersect(Interval::starting(done + 1));
        done = done.max(span.hi);
        let Some(cycle) = &piece.cycle else {
            out.push(span, &Fill::Full)?;
            continue;
        };
        let (_, fill) = match last.take().filter(|(known, _)| *known == cycle) {
            Some(known) => last.insert(known),
            None => last.insert((cycle, Fill::repeating(cycle.turn().iter().map(|&part| image(part)), cycle.period()))),
        };
        out.push(span, fill)?;
    }
    Ok(())
}

/// Every `t + d` with `d` among `offsets`.
#[cold]
pub(crate) fn dilate(pieces: &Pieces, offsets: Interval) -> TimeSet {
    build(&[TimeRef(Form::Pieces(pieces))], |out| match pieces.hull() {
        Some(hull) if !offsets.is_bounded() => out.push(hull.dilate(offsets), &Fill::Full),
        _ => map(pieces.all.iter(), |interval| interval.dilate(offsets), out),
    })
}

/// Every `t` such that `t + d` is in the set for all `d` among `offsets`.
#[cold]
pub(crate) fn erode(set: TimeRef<'_>, offsets: Interval) -> TimeSet {
    let all = TimeRef::from_normal(&[Interval::ALL]);
    all.subtract(all.subtract(set).view().dilate(offsets.mirror()).view())
}

/// Every `-t`.
pub(crate) fn mirror(set: TimeRef<'_>) -> TimeSet {
    match set.0 {
        Form::List(list) => TimeSet::from_normal(list.iter().rev().map(|interval| interval.mirror())),
        Form::Pieces(pieces) => build(&[set], |out| map(pieces.all.iter().rev(), Interval::mirror, out)),
    }
}

/// When `left since[distances] right` holds.
///
/// The latest witness that is far enough back is the best one, so the two bounds can be applied separately.
#[cold]
pub(crate) fn since(left: TimeRef<'_>, distances: Interval, right: TimeRef<'_>) -> TimeSet {
    let mut holds = unbounded_since(left, right);
    if distances.lo > 0 {
        let lasted = left.erode(Interval::new(1 - distances.lo, 0));
        holds = holds.view().dilate(Interval::point(distances.lo)).view().intersect(lasted.view());
    }
    if distances.hi < INFINITY { holds.view().intersect(right.dilate(distances).view()) } else { holds }
}

fn unbounded_since(left: TimeRef<'_>, right: TimeRef<'_>) -> TimeSet {
    build(&[left, right], |out| {
        let mut lo = NEG_INFINITY;
        while lo <= INFINITY {
            let (kept, kept_end) = stretch(left, lo);
            let (begun, begun_end) = stretch(right, lo);
            let span = Interval::new(lo, kept_end.min(begun_end));
            since_on_stretch(&kept, &begun, span, out)?;
            lo = span.hi + 1;
        }
        Ok(())
    })
}

fn since_on_stretch(kept: &Fill, begun: &Fill, span: Interval, out: &mut Builder) -> Result<(), TooLarge> {
    let carried = out.reaches(span.lo);
    match (kept, begun) {
        (Fill::Empty, _) | (_, Fill::Full) => out.push(span, begun),
        (_, Fill::Empty) => {
            let lasting = kept.intervals_in(span).next().filter(|first| carried && first.lo == span.lo);
            lasting.map_or(Ok(()), |first| out.push(first, &Fill::Full))
        }
        (Fill::Full, _) if carried || span.lo == NEG_INFINITY => out.push(span, kept),
        (Fill::Full, _) => {
            let first = begun.intervals_in(span).next();
            first.map_or(Ok(()), |first| out.push(Interval::new(first.lo, span.hi), kept))
        }
        _ => since_on_cycles(kept, begun, span, out),
    }
}

/// `kept` fails somewhere in every joint period, so from the second period on nothing earlier matters.
fn since_on_cycles(kept: &Fill, begun: &Fill, span: Interval, out: &mut Builder) -> Result<(), TooLarge> {
    let period = joint_period(kept, begun, span);
    let lo = if span.lo == NEG_INFINITY { 0 } else { span.lo };
    let unrolled = match period {
        Some(period) => Interval::new(lo, lo.checked_add(2 * period - 1).ok_or(TooLarge)?),
        None if span.is_bounded() => span,
        None => return Err(TooLarge),
    };
    out.reserve(kept.count_in(unrolled).saturating_add(begun.count_in(unrolled)))?;
    let carry = out.reaches(span.lo).then(|| Interval::point(lo - 1));
    let starts: TimeSet = carry.into_iter().chain(begun.intervals_in(unrolled)).collect();
    let holds = TimeSet::from_normal(kept.intervals_in(unrolled)).view().since(ONWARDS, starts.view());
    let mut rest = span;
    if span.lo > NEG_INFINITY {
        let lead_in = period.map_or(span, |period| Interval::new(lo, lo + period - 1));
        holds.view().intervals_in(lead_in).for_each(|interval| out.push_interval(interval));
        rest.lo = lead_in.hi + 1;
    }
    let Some(period) = period else { return Ok(()) };
    out.push(rest, &Fill::repeating(holds.view().intervals_in(Interval::new(lo + period, unrolled.hi)), period))
}

/// The first instant that just one of the sets has. Unlike a difference, it is never too large to work out.
#[cold]
pub(crate) fn first_difference(a: TimeRef<'_>, b: TimeRef<'_>) -> Option<Instant> {
    let mut lo = NEG_INFINITY;
    while lo <= INFINITY {
        let (x, x_end) = stretch(a, lo);
        let (y, y_end) = stretch(b, lo);
        let span = Interval::new(lo, x_end.min(y_end));
        if x != y {
            if lo == NEG_INFINITY {
                return Some(lo);
            }
            let (mut xs, mut ys) = (x.intervals_in(span), y.intervals_in(span));
            loop {
                match (xs.next(), ys.next()) {
                    (None, None) => break,
                    (Some(only), None) | (None, Some(only)) => return Some(only.lo),
                    (Some(x), Some(y)) if x.lo != y.lo => return Some(x.lo.min(y.lo)),
                    (Some(x), Some(y)) if x.hi != y.hi => return Some(x.hi.min(y.hi) + 1),
                    _ => {}
                }
            }
        }
        lo = span.hi + 1;
    }
    None
}

/// The part inside `span` of `pattern` shifted by every multiple of `period`, which is positive.
pub(crate) fn repeat(pattern: &[Interval], period: Instant, span: Interval) -> TimeSet {
    if period > MAX_PERIOD {
        return TimeSet::too_large();
    }
    Builder::build(pattern.len(), |out| out.push(span, &Fill::repeating(pattern.iter().copied(), period)))
}
