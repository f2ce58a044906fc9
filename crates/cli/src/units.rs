//! Flag values with units.

use std::time::Duration;

/// `30`, `1.5s`, `200ms`, `5min` or `2h`.
pub fn duration(text: &str) -> Result<Duration, String> {
    let unit = |unit: &str| match unit {
        "ms" => Some(1e-3),
        "" | "s" => Some(1.0),
        "m" | "min" => Some(60.0),
        "h" => Some(3600.0),
        "d" => Some(86400.0),
        _ => None,
    };
    let duration = quantity(text, unit).and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "expected a positive time, such as 30, 200ms, 5min or 2h".into())
}

/// `500M`, `2GB` or `1.5GiB`, all in powers of 1024, or a number of bytes.
pub fn bytes(text: &str) -> Result<u64, String> {
    let unit = |unit: &str| {
        let prefix = unit.strip_suffix("ib").or(unit.strip_suffix('b')).unwrap_or(unit);
        ["", "k", "m", "g", "t"].iter().position(|known| *known == prefix).map(|power| 1024f64.powi(power as i32))
    };
    quantity(text, unit).map(|bytes| bytes as u64).ok_or_else(|| "expected a size, such as 500M or 2G".into())
}

/// A positive number times the factor of the unit after it.
fn quantity(text: &str, factor: impl Fn(&str) -> Option<f64>) -> Option<f64> {
    let number = text.trim_end_matches(|letter: char| letter.is_ascii_alphabetic());
    let value = number.trim().parse::<f64>().ok()? * factor(&text[number.len()..].to_ascii_lowercase())?;
    (value > 0.0 && value.is_finite()).then_some(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_scale_their_numbers() {
        assert_eq!(duration("1.5"), Ok(Duration::from_millis(1500)));
        assert_eq!(duration("200ms"), Ok(Duration::from_millis(200)));
        assert_eq!(duration("2min"), Ok(Duration::from_secs(120)));
        assert_eq!(bytes("500M"), Ok(500 << 20));
        assert_eq!(bytes("1.5GiB"), Ok(3 << 29));
        assert_eq!(bytes("4096"), Ok(4096));
    }

    #[test]
    fn nonsense_is_refused() {
        for text in ["", "0", "-1", "inf", "nan", "1e999", "5 parsecs", "ms"] {
            assert!(duration(text).is_err() && bytes(text).is_err(), "{text}");
        }
    }
}
