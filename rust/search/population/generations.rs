//! The plan that runs start from.
//!
//! Reheating one plan soon settles on a pattern of units, which no run leaves. So a generation that
//! has stalled makes way for a new one, and every few go back to the best plan of all.

use crate::network::Plan;
use crate::search::params::PARAMS;

#[derive(Clone, Debug)]
pub struct Elite {
    pub cost: f64,
    pub plan: Plan,
    /// That of the run that found it, which its offspring inherit.
    pub warmth: f64,
}

/// Time is counted in runs begun.
#[derive(Debug, Default)]
pub struct Generations {
    /// The best plan of this generation, and of the earlier ones.
    pub leader: Option<Elite>,
    champion: Option<Elite>,
    count: usize,
    /// When this generation began, and when its plan last improved.
    pub born: usize,
    improved: usize,
}

impl Generations {
    /// Whether this generation goes on from the best plan of all, as the first does.
    pub fn is_resumed(&self) -> bool {
        self.count.is_multiple_of(PARAMS.population.resume_period)
    }

    /// The champion is offered again at each turn of the search, and must not take over.
    pub fn admit(&mut self, newcomer: Elite, now: usize) {
        if self.champion.as_ref().is_none_or(|champion| newcomer.cost != champion.cost)
            && self.leader.as_ref().is_none_or(|leader| newcomer.cost < leader.cost)
        {
            (self.leader, self.improved) = (Some(newcomer), now);
        }
    }

    pub fn renew_if_stalled(&mut self, now: usize) {
        let params = &PARAMS.population;
        let stalls = self.improved.max(self.born + params.runs_before_restarts) + params.patience;
        let Some(leader) = self.leader.take_if(|_| now >= stalls) else { return };
        if self.champion.as_ref().is_none_or(|champion| leader.cost < champion.cost) {
            self.champion = Some(leader);
        }
        (self.count, self.born, self.improved) = (self.count + 1, now, now);
        if self.is_resumed() {
            self.leader.clone_from(&self.champion);
        }
    }
}
