//! Numbers to a fixed number of decimals. The standard formatter would take most of a run's time.

use std::io::Write;

/// Appends `value` rounded to `DECIMALS` places, without trailing zeros. NaN appends nothing.
pub(super) fn push<const DECIMALS: u32>(out: &mut Vec<u8>, value: f64) {
    let unit = 10u64.pow(DECIMALS);
    let scaled = value.abs() * unit as f64 + 0.5;
    if value.is_nan() {
        return;
    } else if scaled >= 1e18 {
        write!(out, "{value:e}").expect("a vector takes any bytes");
        return;
    }
    let scaled = scaled as i64 as u64;
    if scaled == 0 {
        return out.push(b'0');
    }
    if value < 0.0 {
        out.push(b'-');
    }
    let (whole, fraction) = (scaled / unit, scaled % unit);
    if whole < 10 {
        out.push(b'0' + whole as u8);
    } else {
        out.extend_from_slice(itoa::Buffer::new().format(whole).as_bytes());
    }
    if fraction != 0 {
        // A leading 1 keeps the fraction's leading zeros, and becomes the point.
        let point = out.len();
        out.extend_from_slice(itoa::Buffer::new().format((unit + fraction) as u32).as_bytes());
        out[point] = b'.';
        while out.last() == Some(&b'0') {
            out.pop();
        }
    }
}

#[cfg(test)]
mod tests {
    fn text(value: f64) -> String {
        let mut out = Vec::new();
        super::push::<9>(&mut out, value);
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn numbers_read_back_to_the_last_place() {
        let short = [0.002, -120.0, 0.9999999999, -1e-12, f64::NAN, 1e30].map(text);
        assert_eq!(short, ["0.002", "-120", "1", "0", "", "1e30"]);
        for step in -2000..2000 {
            let value = f64::from(step).sin() * 1.007f64.powi(step);
            assert!((text(value).parse::<f64>().unwrap() - value).abs() < 7e-10, "{value}");
        }
    }
}
