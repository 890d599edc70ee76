//! Freight prices in dollars, for pounds and road miles, from the paper's tariff table.

/// Pounds that one truck carries.
pub const TRUCK_CAPACITY: i64 = 12_000;

pub fn truckload(miles: f64) -> f64 {
    750.0 + 1.27 * miles
}

/// The cheapest way to send a shipment by itself. Past one truck, full trucks go first.
pub fn direct(pounds: f64, miles: f64) -> f64 {
    let truck = truckload(miles);
    let full_trucks = (pounds / TRUCK_CAPACITY as f64).floor();
    let rest = pounds - full_trucks * TRUCK_CAPACITY as f64;
    let per_pound = 0.234 + 0.0004 * miles;
    let less_than_truckload = match rest {
        ..=0.0 => 0.0,
        ..=2_700.0 => 0.05 * truck + rest.min(2_000.0) * per_pound,
        ..=4_000.0 => 0.8 * rest * per_pound,
        _ => truck,
    };
    full_trucks * truck + less_than_truckload.min(truck)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_bracket_at_100_miles() {
        let expected = [
            (0.0, 0.0),
            (1_000.0, 317.85),
            (2_000.0, 591.85),
            (2_700.0, 591.85),
            (3_000.0, 657.6),
            (4_001.0, 877.0),
            (12_000.0, 877.0),
            (13_000.0, 877.0 + 317.85),
        ];
        for (pounds, price) in expected {
            assert!((direct(pounds, 100.0) - price).abs() < 1e-9, "{pounds} pounds");
        }
    }

    #[test]
    fn a_truck_is_taken_when_it_is_cheaper() {
        assert_eq!(direct(4_000.0, 1_000.0), truckload(1_000.0));
    }
}
