//! Places in the contiguous United States, drawn where people live.

use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

const EARTH_RADIUS_MILES: f64 = 3_958.8;

/// Road miles per great-circle mile.
const CIRCUITY: f64 = 1.17;

/// Standard deviation, in degrees, of a site's offset from the middle of its metropolitan area.
const SPRAWL: f64 = 0.15;

/// Latitude, longitude and millions of inhabitants of the large metropolitan areas, all rough.
const METROS: [(f64, f64, f64); 70] = [
    (40.8, -74.2, 20.0),  // New York
    (34.1, -118.0, 13.0), // Los Angeles
    (41.8, -87.9, 9.5),   // Chicago
    (32.8, -97.0, 7.5),   // Dallas
    (29.8, -95.4, 7.0),   // Houston
    (38.9, -77.1, 6.5),   // Washington
    (40.0, -75.2, 6.0),   // Philadelphia
    (26.0, -80.4, 6.0),   // Miami
    (33.8, -84.4, 6.0),   // Atlanta
    (42.3, -71.3, 5.0),   // Boston
    (33.5, -112.1, 5.0),  // Phoenix
    (37.8, -122.1, 4.5),  // San Francisco
    (34.0, -117.4, 4.5),  // Riverside
    (42.4, -83.3, 4.5),   // Detroit
    (47.5, -122.2, 4.0),  // Seattle
    (45.0, -93.3, 3.5),   // Minneapolis
    (32.9, -117.0, 3.5),  // San Diego
    (28.0, -82.3, 3.0),   // Tampa
    (39.7, -105.0, 3.0),  // Denver
    (39.3, -76.7, 3.0),   // Baltimore
    (38.6, -90.3, 3.0),   // St. Louis
    (28.5, -81.4, 2.5),   // Orlando
    (35.2, -80.8, 2.5),   // Charlotte
    (29.4, -98.5, 2.5),   // San Antonio
    (45.5, -122.7, 2.5),  // Portland
    (38.6, -121.5, 2.5),  // Sacramento
    (40.4, -80.0, 2.5),   // Pittsburgh
    (30.3, -97.7, 2.5),   // Austin
    (36.2, -115.1, 2.5),  // Las Vegas
    (39.1, -84.5, 2.5),   // Cincinnati
    (39.1, -94.6, 2.0),   // Kansas City
    (40.0, -83.0, 2.0),   // Columbus
    (39.8, -86.2, 2.0),   // Indianapolis
    (41.3, -81.7, 2.0),   // Cleveland
    (36.2, -86.8, 2.0),   // Nashville
    (36.8, -76.4, 2.0),   // Norfolk
    (41.9, -71.5, 1.5),   // Providence
    (30.3, -81.8, 1.5),   // Jacksonville
    (43.0, -88.1, 1.5),   // Milwaukee
    (35.5, -97.5, 1.5),   // Oklahoma City
    (35.8, -78.6, 1.5),   // Raleigh
    (35.1, -90.0, 1.5),   // Memphis
    (37.5, -77.4, 1.5),   // Richmond
    (38.2, -85.7, 1.5),   // Louisville
    (30.0, -90.2, 1.5),   // New Orleans
    (40.7, -111.9, 1.5),  // Salt Lake City
    (41.8, -72.7, 1.0),   // Hartford
    (42.9, -78.7, 1.0),   // Buffalo
    (33.5, -86.8, 1.0),   // Birmingham
    (43.0, -85.7, 1.0),   // Grand Rapids
    (32.2, -111.0, 1.0),  // Tucson
    (36.2, -96.0, 1.0),   // Tulsa
    (36.7, -119.8, 1.0),  // Fresno
    (41.3, -96.0, 1.0),   // Omaha
    (34.9, -82.4, 1.0),   // Greenville
    (35.1, -106.6, 1.0),  // Albuquerque
    (42.7, -73.8, 1.0),   // Albany
    (36.0, -83.9, 1.0),   // Knoxville
    (31.9, -106.3, 1.0),  // El Paso
    (40.6, -75.5, 1.0),   // Allentown
    (34.0, -81.0, 1.0),   // Columbia
    (43.6, -116.2, 1.0),  // Boise
    (34.7, -92.3, 0.5),   // Little Rock
    (41.6, -93.6, 0.5),   // Des Moines
    (37.7, -97.3, 0.5),   // Wichita
    (32.3, -90.2, 0.5),   // Jackson
    (47.7, -117.4, 0.5),  // Spokane
    (39.5, -119.8, 0.5),  // Reno
    (32.1, -81.3, 0.5),   // Savannah
    (43.5, -96.7, 0.5),   // Sioux Falls
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    pub latitude: f64,
    pub longitude: f64,
}

impl Place {
    pub fn great_circle_miles(self, other: Self) -> f64 {
        let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
        let narrowing = self.latitude.to_radians().cos() * other.latitude.to_radians().cos();
        let central = haversine(self.latitude - other.latitude)
            + narrowing * haversine(self.longitude - other.longitude);
        2.0 * EARTH_RADIUS_MILES * central.min(1.0).sqrt().asin()
    }

    pub(super) fn road_miles(self, other: Self) -> f64 {
        CIRCUITY * self.great_circle_miles(other)
    }
}

/// Sites in areas drawn by population, in rounds. A round takes an area at most once, keeps its
/// sites `spacing` miles apart, and ends when none fits. Infinite spacing makes independent draws.
pub(super) fn sample_sites(count: usize, spacing: f64, rng: &mut impl Rng) -> Vec<Place> {
    let mut sites: Vec<Place> = Vec::new();
    while sites.len() < count {
        // Sorting by exponential keys draws without replacement, in proportion to the weights.
        let mut keyed = METROS.map(|metro| (-rng.random::<f64>().ln() / metro.2, metro));
        keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
        let round = sites.len();
        for (_, (latitude, longitude, _)) in keyed {
            let site = Place { latitude: near(latitude, rng), longitude: near(longitude, rng) };
            if sites[round..].iter().all(|other| other.great_circle_miles(site) >= spacing) {
                sites.push(site);
            }
        }
    }
    sites.truncate(count);
    sites
}

fn near(degrees: f64, rng: &mut impl Rng) -> f64 {
    let offset = SPRAWL * rng.sample::<f64, _>(StandardNormal);
    ((degrees + offset) * 1e3).round() / 1e3
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equator_to_pole_is_a_quarter_circle() {
        let at = |latitude, longitude| Place { latitude, longitude };
        let miles = at(0.0, 30.0).great_circle_miles(at(90.0, -70.0));
        assert!((miles - EARTH_RADIUS_MILES * std::f64::consts::FRAC_PI_2).abs() < 1e-6);
    }
}
