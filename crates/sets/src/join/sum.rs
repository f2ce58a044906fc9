//! Exact sums, so that taking a float away undoes adding it, and the order of the terms cannot matter.

use num_rational::BigRational;
use templog_syntax::{ArithmeticError, Number};

/// The bits after the binary point that [`Sum::fraction`] has. They hold every float from 2⁻¹² up exactly.
const POINT: u32 = 64;

/// `whole + fraction / 2⁶⁴ + rest`. Few sums need the last part, which is much the slowest.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Sum {
    whole: i128,
    fraction: i128,
    rest: Option<Box<BigRational>>,
}

impl Sum {
    /// Adds `number` so many `times`.
    #[inline]
    pub fn add(&mut self, number: &Number, times: i64) {
        let added = match *number {
            Number::Small(integer) => add_to(&mut self.whole, integer.into(), times),
            Number::Float(float) => {
                let scaled = float * 2_f64.powi(POINT as i32);
                scaled.fract() == 0.0 && add_to(&mut self.fraction, scaled as i128, times)
            }
            Number::Big(_) => false,
        };
        if !added {
            self.add_rational(number.to_rational(), times);
        }
    }

    /// Adds `other` so many `times`.
    pub fn add_sum(&mut self, other: &Self, times: i64) {
        let mut sum = self.clone();
        if other.rest.is_none()
            && add_to(&mut sum.whole, other.whole, times)
            && add_to(&mut sum.fraction, other.fraction, times)
        {
            *self = sum;
        } else {
            self.add_rational(other.to_rational(), times);
        }
    }

    #[cold]
    fn add_rational(&mut self, number: BigRational, times: i64) {
        let rest = self.rest.take().map_or_else(BigRational::default, |rest| *rest);
        let rest = rest + number * BigRational::from_integer(times.into());
        self.rest = (rest != BigRational::default()).then(|| Box::new(rest));
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        // The parts may cancel.
        (self.whole == 0 && self.fraction == 0 && self.rest.is_none()) || self.value() == Ok(Number::Small(0))
    }

    /// The sum itself if it is an integer, and otherwise the nearest float.
    #[inline]
    pub fn value(&self) -> Result<Number, ArithmeticError> {
        match i64::try_from(self.whole) {
            Ok(whole) if self.rest.is_none() && self.fraction == 0 => Ok(Number::Small(whole)),
            Ok(whole) if self.rest.is_none() => match (i128::from(whole) << POINT).checked_add(self.fraction) {
                Some(scaled) if scaled as u64 == 0 => Ok(Number::Small((scaled >> POINT) as i64)),
                Some(scaled) => Number::from_f64(scaled as f64 / 2_f64.powi(POINT as i32)),
                None => Number::from_rational(&self.to_rational()),
            },
            _ => Number::from_rational(&self.to_rational()),
        }
    }

    fn to_rational(&self) -> BigRational {
        let fraction = BigRational::new(self.fraction.into(), (1_i128 << POINT).into());
        self.rest.as_deref().cloned().unwrap_or_default() + BigRational::from_integer(self.whole.into()) + fraction
    }
}

/// Returns whether the result fits, and otherwise leaves `sum` as it was.
#[inline]
fn add_to(sum: &mut i128, term: i128, times: i64) -> bool {
    let product = match times {
        1 => Some(term),
        -1 => term.checked_neg(),
        _ => term.checked_mul(times.into()),
    };
    product.and_then(|product| sum.checked_add(product)).map(|result| *sum = result).is_some()
}
