//! The two ways to split a node: by a block's count of units, or by where a route leaves a node.

use super::params::PARAMS;
use crate::lagrangian::{Average, Ban, DIRECT, ReducedCosts, Relaxation};
use crate::network::{Arc, ArcCosts, Finder, Route, Routes};

/// One side of a split.
#[derive(Clone, Debug)]
pub enum Side {
    Units { block: usize, min_units: i64, max_units: i64 },
    Bans(Vec<Ban>),
}

impl Side {
    /// At most `at` units, and more.
    pub fn around(block: usize, at: i64) -> [Self; 2] {
        [(0, at), (at + 1, i64::MAX)].map(|(min_units, max_units)| Self::Units {
            block,
            min_units,
            max_units,
        })
    }

    pub fn apply(&self, relaxation: &mut Relaxation) {
        match *self {
            Self::Units { block, min_units, max_units } => {
                relaxation.restrict([(block, min_units, max_units)])
            }
            Self::Bans(ref bans) => relaxation.ban(bans.iter().copied()),
        }
    }
}

/// What its routes allow a node.
pub enum Ending {
    /// `(commodity, its fractional share, sides)`.
    Routes(Vec<(usize, f64, [Side; 2])>),
    /// Each commodity has just this route left.
    Leaf(Routes),
    Empty,
}

/// Prefers the arcs that a commodity's averaged flow takes, among those that the node allows it.
struct Preference<'a> {
    allowed: &'a ReducedCosts<'a>,
    flows: &'a [(u32, f32)],
    without: Option<u32>,
}

impl Preference<'_> {
    fn share(&self, a: u32) -> f32 {
        self.flows.iter().find(|flow| flow.0 == a).map_or(0.0, |flow| flow.1)
    }
}

impl ArcCosts for Preference<'_> {
    fn cost(&self, a: usize) -> f64 {
        match self.allowed.cost(a).is_finite() && self.without != Some(a as u32) {
            true => 1.001 - f64::from(self.share(a as u32).min(1.0)),
            false => f64::INFINITY,
        }
    }

    fn frequencies(&self, a: usize, arc: &Arc, mut offer: impl FnMut(f64, i64)) {
        self.allowed.frequencies(a, arc, |_, units| offer(0.0, units));
    }

    fn path_cost(&self, _: f64) -> f64 {
        0.0
    }
}

/// Splits on the routes of the commodities that are most fractional, or if there `must` be a split,
/// of any that has a choice.
pub fn split_routes(relaxation: &Relaxation, average: &Average, must: bool) -> Ending {
    let (network, params) = (relaxation.network, &PARAMS.choice);
    let flows = average.by_commodity(network.commodities.len());
    let fractionality =
        |k: usize| flows[k].iter().map(|own| own.1.min(1.0 - own.1)).fold(0.0, f32::max);
    let weight = |k: usize| {
        (f64::from(fractionality(k)) + 1e-3) * (network.commodities[k].demand as f64 + 0.5)
    };
    let mut order: Vec<(f64, usize)> = (0..flows.len()).map(|k| (weight(k), k)).collect();
    order.sort_by(|a, b| b.0.total_cmp(&a.0));

    let (prices, mut by_row, mut finder) =
        (relaxation.unit_prices(), Vec::new(), Finder::default());
    let mut routes = vec![Route::Direct; flows.len()];
    let (mut splits, mut is_partial) = (Vec::new(), false);
    for (_, k) in order {
        if splits.len() == params.routes
            || fractionality(k) < params.fractional && !(must && splits.is_empty())
        {
            is_partial = true;
            continue;
        }
        let choices = |allowed: &ReducedCosts| {
            two_routes(
                relaxation,
                k,
                &mut finder,
                Preference { allowed, flows: &flows[k], without: None },
            )
        };
        match relaxation.pricing(&prices).with_costs(k, &mut by_row, choices) {
            Err(Unfinished) => is_partial = true,
            Ok((None, _)) => return Ending::Empty,
            Ok((Some(only), None)) => routes[k] = only,
            Ok((Some(first), Some(second))) => {
                let share = fractionality(k).max(params.fractional).into();
                splits.push((k, share, part(relaxation, k, &first, &second)));
            }
        }
    }
    if is_partial || !splits.is_empty() { Ending::Routes(splits) } else { Ending::Leaf(routes) }
}

/// A search was too large to tell whether there is a route.
struct Unfinished;

/// The commodity's favourite route and the next, as far as it has any. A direct shipment comes last.
fn two_routes(
    relaxation: &Relaxation,
    k: usize,
    finder: &mut Finder,
    preference: Preference,
) -> Result<(Option<Route>, Option<Route>), Unfinished> {
    let network = relaxation.network;
    let is_banned = relaxation.bans_of(k).iter().any(|ban| ban.1 == DIRECT);
    let direct =
        (network.commodities[k].direct_cost.is_finite() && !is_banned).then_some(Route::Direct);
    let mut best = |without: Option<u32>| {
        let least =
            finder.search(network, k, &Preference { without, ..preference }, f64::INFINITY, 1);
        let found = finder.found().next();
        if found.is_none() && least.is_finite() { Err(Unfinished) } else { Ok(found) }
    };
    let Some(first) = best(None)? else { return Ok((direct, None)) };
    let others = first.arcs.iter().map(|&a| best(Some(a))).collect::<Result<Vec<_>, _>>()?;
    let second = others.into_iter().flatten().min_by(|a, b| a.cost.total_cmp(&b.cost));
    let routed: f32 = network.leaving[network.commodities[k].origin as usize]
        .iter()
        .map(|&a| preference.share(a))
        .sum();
    let second = second.map(|found| Route::Arcs(found.arcs));
    // An empty route costs nothing, so shipping direct is no rival to it.
    let direct = direct.filter(|_| !first.arcs.is_empty());
    Ok((
        Some(Route::Arcs(first.arcs)),
        if routed < 0.9 { direct.or(second) } else { second.or(direct) },
    ))
}

/// Where two routes part: one side bans the first's arc, and the other every other way on from there.
fn part(relaxation: &Relaxation, k: usize, first: &Route, second: &Route) -> [Side; 2] {
    let network = relaxation.network;
    let shared = first.arcs().iter().zip(second.arcs()).take_while(|(a, b)| a == b).count();
    let taken = first.arcs()[shared];
    let others = network.leaving[network.arcs[taken as usize].tail as usize].iter().copied();
    let others = others.filter(|&a| a != taken).chain((shared == 0).then_some(DIRECT));
    [vec![(k as u32, taken)], others.map(|a| (k as u32, a)).collect()].map(Side::Bans)
}
