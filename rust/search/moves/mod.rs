//! The search's moves. Each disturbs the plan, by opening or closing units or by rerouting one
//! commodity, and most then repair it by a chain of ejections and refills.

mod adopt;
mod departure;
mod hub;
mod promises;
mod repair;
mod replace;
mod reroute;
mod resize;
mod respond;
mod swap;
#[cfg(test)]
mod tests;

use rand::prelude::*;
use rand_pcg::Pcg64Mcg;

pub use adopt::adopt;
pub use respond::sweep;

use super::options::Options;
use super::state::State;
use resize::Step;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Move {
    /// Closes units on a commodity's route, opens units on another of its routes, or both.
    Swap,
    /// Closes a unit, and opens the one that is appraised to serve its riders best.
    Replace,
    /// Opens a unit that is appraised to pay.
    Open,
    /// Adds a departure to a route, drops one, or shifts one from leg to leg.
    Departure,
    /// Opens a hub, closes one, or both.
    Hub,
    /// Gives a commodity its cheapest way.
    Respond,
    /// Gives a commodity a random way.
    Reroute,
    /// The same, and repairs the arcs that this disturbs.
    Chain,
}

impl Move {
    /// Makes a random move of this kind as a trial, and returns the change in soft cost. `None`
    /// if it was given up, as it may be once it cannot stay below `allowance`. Either way the
    /// caller must end the trial.
    #[inline(always)]
    fn propose<O: Options>(
        self,
        mover: &mut Mover<O>,
        state: &mut State<O>,
        allowance: f64,
    ) -> Option<f64> {
        match self {
            Self::Swap => swap::propose(mover, state, allowance),
            Self::Replace => replace::propose(mover, state, allowance, true),
            Self::Open => replace::propose(mover, state, allowance, false),
            Self::Departure => departure::propose(mover, state, allowance),
            Self::Hub => hub::propose(mover, state, allowance),
            Self::Respond => respond::propose(mover, state),
            Self::Reroute => reroute::propose(mover, state, allowance, false),
            Self::Chain => reroute::propose(mover, state, allowance, true),
        }
    }

    /// Makes a move and keeps it by the rule of annealing. Returns whether the plan changed.
    #[inline(always)]
    pub fn attempt<O: Options>(
        self,
        mover: &mut Mover<O>,
        state: &mut State<O>,
        temperature: f64,
    ) -> bool {
        state.work += 3;
        let allowance = -temperature * f64::from((1.0 - mover.rng.random::<f32>()).ln());
        let change = self.propose(mover, state, allowance);
        let is_kept = change.is_some_and(|change| change < allowance);
        if is_kept {
            state.keep();
        } else if !(state.touched.is_empty() && state.choices.moved.is_empty()) {
            state.undo();
        }
        is_kept
    }

    /// Whether the move changes units, rather than packing commodities into them.
    pub fn is_structural(self) -> bool {
        matches!(self, Self::Swap | Self::Replace | Self::Open | Self::Departure | Self::Hub)
    }

    /// Whether the move can do anything on this network.
    pub fn applies<O: Options>(self, state: &State<O>) -> bool {
        let hubs = &state.network.arcs[state.network.lane_count..];
        match self {
            Self::Replace | Self::Open => O::APPRAISES,
            Self::Departure => state.haulage.is_timed(),
            Self::Hub => hubs.iter().any(|hub| hub.fixed_cost > 0.0),
            _ => true,
        }
    }
}

/// What steers the moves of one run.
#[derive(Clone, Debug, Default)]
pub struct Bias {
    /// Per arc, how likely a good plan is to use it; empty if nothing is known.
    pub promise: Vec<f64>,
    /// Per arc, the range of units that moves keep to; empty if there is none.
    pub envelope: Vec<(i64, i64)>,
}

/// What the moves of one run share.
pub struct Mover<O: Options> {
    rng: Pcg64Mcg,
    bias: Bias,
    /// The most arcs that one repair deals with.
    pub chain_length: usize,
    /// The change of units under trial.
    steps: Vec<Step>,
    /// By hash of such a change, how much worse it made the plan when it was last tried.
    memo: Vec<f32>,
    riders: Vec<u32>,
    newcomers: Vec<(u32, O::Way)>,
    /// `(change per volume, position in one of the two lists above)`.
    ranking: Vec<(f32, u32)>,
}

impl<O: Options> Mover<O> {
    pub fn new(rng: Pcg64Mcg, bias: Bias, memo_size: usize) -> Self {
        Self {
            rng,
            bias,
            chain_length: 0,
            steps: Vec::new(),
            memo: vec![0.0; memo_size.next_power_of_two()],
            riders: Vec::new(),
            newcomers: Vec::new(),
            ranking: Vec::new(),
        }
    }

    #[inline(always)]
    fn draw_commodity(&mut self, state: &State<O>) -> usize {
        state.options.draw_commodity(state.demands.len(), &mut self.rng)
    }
}
